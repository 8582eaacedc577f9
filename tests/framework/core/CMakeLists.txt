hypriv_add_suite(core)
