hypriv_add_suite(suprema hypriv-formats)
