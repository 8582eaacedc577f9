find_package(SQLite3 REQUIRED)
hypriv_add_stage(store hypriv-input SQLite::SQLite3)
