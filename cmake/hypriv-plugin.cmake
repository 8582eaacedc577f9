# hypriv_add_plugin(NAME SOURCE...) builds NAME.so, for `hypriv --plugin`, in the current build folder.
function(hypriv_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE hypriv::hypriv)
  # Hidden symbols keep apart the classes of two plugins that chose the same C++ name.
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
    CXX_VISIBILITY_PRESET hidden)
  # Solvers call a metric millions of times, so a build that names no type is still optimised.
  target_compile_options(${name} PRIVATE $<$<CONFIG:>:-O2>)
endfunction()
