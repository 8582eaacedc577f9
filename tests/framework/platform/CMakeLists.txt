# The same tests on the calls of Linux, and on those that other systems get.
hypriv_add_suite(platform)
hypriv_add_suite(platform-portable)
set(platform ${PROJECT_SOURCE_DIR}/framework/src/platform.cpp)
target_sources(test-platform-portable PRIVATE ${platform})
target_compile_definitions(test-platform-portable PRIVATE HYPRIV_PORTABLE)

# Only x86's compilers can be told to have the long double of Apple's Arm.
add_test(NAME short-long-double COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -mlong-double-64
         -I${PROJECT_SOURCE_DIR}/framework/include ${platform})
set_tests_properties(short-long-double PROPERTIES
  PASS_REGULAR_EXPRESSION "proofs need a long double"
  SKIP_REGULAR_EXPRESSION "(unrecognized|unsupported)[^\n]*-mlong-double-64")
