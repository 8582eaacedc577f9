hypriv_add_suite(report hypriv-report)
