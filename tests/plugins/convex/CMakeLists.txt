hypriv_add_suite(convex hypriv-formats)
