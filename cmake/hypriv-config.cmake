# find_package(hypriv) gives the library hypriv::hypriv, the command hypriv::cli and the function
# hypriv_add_plugin(). The public headers need the standard library alone.
include(${CMAKE_CURRENT_LIST_DIR}/hypriv-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/hypriv-plugin.cmake)
