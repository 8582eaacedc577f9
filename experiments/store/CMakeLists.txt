find_package(SQLite3 REQUIRED)
if(NOT TARGET SQLite3::SQLite3)  # Its name from CMake 4.3, which warns of the older one.
  add_library(SQLite3::SQLite3 ALIAS SQLite::SQLite3)
endif()
hypriv_add_stage(store hypriv-campaign hypriv-system SQLite3::SQLite3 Threads::Threads)
