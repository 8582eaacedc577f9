hypriv_add_suite(metrics)
