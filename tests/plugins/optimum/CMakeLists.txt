hypriv_add_suite(optimum hypriv-input)
