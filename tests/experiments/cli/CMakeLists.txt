hypriv_add_suite(cli hypriv-inference)
