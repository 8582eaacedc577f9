hypriv_add_stage(campaign hypriv-formats hypriv-inference hypriv-system)
