hypriv_add_stage(report hypriv-input hypriv-store)
