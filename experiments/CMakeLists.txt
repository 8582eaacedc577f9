# Builds the current folder as the static library hypriv-<name>, linked to the libraries that follow.
# Its headers are included as "<name>/file.hpp".
function(hypriv_add_stage name)
  hypriv_glob_sources(sources)
  add_library(hypriv-${name} STATIC ${sources})
  target_include_directories(hypriv-${name} PUBLIC ${PROJECT_SOURCE_DIR}/experiments)
  target_link_libraries(hypriv-${name} PUBLIC hypriv Boost::headers fmt::fmt ${ARGN})
  set_property(GLOBAL APPEND PROPERTY HYPRIV_STAGES hypriv-${name})
endfunction()

file(GLOB lists CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(TRANSFORM lists REPLACE "/CMakeLists.txt" "" OUTPUT_VARIABLE stages)
list(REMOVE_ITEM stages cli benchmarks)
foreach(stage ${stages})
  add_subdirectory(${stage})
endforeach()

add_subdirectory(cli)
if(HYPRIV_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
