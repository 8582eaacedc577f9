# The commands are objects of their own, since the Python package holds them too.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(hypriv-commands OBJECT ${sources})
target_include_directories(hypriv-commands PUBLIC ${PROJECT_SOURCE_DIR}/experiments)
target_link_libraries(hypriv-commands PUBLIC hypriv-experiments Boost::program_options fmt::fmt
                                             Threads::Threads)

add_executable(hypriv-cli program/main.cpp program/blas_at_load.cpp)
set_target_properties(hypriv-cli PROPERTIES OUTPUT_NAME hypriv)
target_link_libraries(hypriv-cli PRIVATE hypriv-commands)
