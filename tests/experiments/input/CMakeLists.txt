hypriv_add_suite(input hypriv-input)
