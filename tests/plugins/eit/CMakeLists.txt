hypriv_add_suite(eit hypriv-input)
