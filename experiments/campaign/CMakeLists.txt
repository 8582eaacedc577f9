hypriv_add_stage(campaign hypriv-input hypriv-inference hypriv-solutions hypriv-store)
