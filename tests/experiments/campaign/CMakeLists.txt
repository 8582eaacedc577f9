hypriv_add_suite(campaign hypriv-campaign)
