hypriv_add_suite(sources)
