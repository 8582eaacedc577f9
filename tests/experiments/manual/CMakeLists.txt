hypriv_add_suite(manual)
