hypriv_add_suite(proofs hypriv-formats)
