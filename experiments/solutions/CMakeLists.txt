hypriv_add_stage(solutions hypriv-input hypriv-inference)
