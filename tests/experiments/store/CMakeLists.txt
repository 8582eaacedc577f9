hypriv_add_suite(store hypriv-store)
