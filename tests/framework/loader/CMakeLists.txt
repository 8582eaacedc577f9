hypriv_add_suite(loader)

# Plugin libraries to load, sound and unsound.
file(GLOB fixtures CONFIGURE_DEPENDS fixtures/*.cpp)
foreach(source ${fixtures} ${PROJECT_SOURCE_DIR}/plugins/example/hellinger_information.cpp)
  get_filename_component(name ${source} NAME_WE)
  hypriv_add_plugin(fixture-${name} ${source})
  set_target_properties(fixture-${name} PROPERTIES OUTPUT_NAME ${name})
  target_compile_options(fixture-${name} PRIVATE -O0)
  add_dependencies(test-loader fixture-${name})
endforeach()
target_compile_definitions(test-loader PRIVATE FIXTURES="${CMAKE_CURRENT_BINARY_DIR}")
