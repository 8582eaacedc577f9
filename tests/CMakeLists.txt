find_package(Boost CONFIG REQUIRED COMPONENTS unit_test_framework)

# Boost.Test's main function, and what several suites share. Included as "support/file.hpp".
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
hypriv_separate_sources(${support})
add_library(hypriv-test-support STATIC ${support})
target_include_directories(hypriv-test-support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(hypriv-test-support PUBLIC BOOST_TEST_DYN_LINK)
target_compile_options(hypriv-test-support PUBLIC -O0)  # Optimising test code only costs time.
target_link_libraries(hypriv-test-support PUBLIC hypriv Boost::unit_test_framework fmt::fmt
                                                 Threads::Threads ${CMAKE_DL_LIBS})

# Builds the *_test.cpp files of the current folder as one Boost.Test program, linked to the
# libraries that follow. It finds the command in $HYPRIV_COMMAND and the checkout in $HYPRIV_ROOT.
function(hypriv_add_suite name)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  add_executable(test-${name} ${sources})
  set_target_properties(test-${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(test-${name} PRIVATE hypriv-test-support ${ARGN})
  add_test(NAME ${name} COMMAND test-${name} --report_level=short)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "HYPRIV_COMMAND=$<TARGET_FILE:hypriv-cli>;HYPRIV_ROOT=${PROJECT_SOURCE_DIR}")
  if(name MATCHES "^(optimum|convex|runner|conformance)$")  # The longest start first.
    set_tests_properties(${name} PROPERTIES COST 100)
  endif()
endfunction()

# Runs one case of a suite, which is disabled there, as a test of its own. It needs a program that
# conda-forge lacks, so CTest must be able to list it as skipped.
function(hypriv_add_case_with program name suite case)
  add_test(NAME ${name} COMMAND sh -c
    "command -v ${program} >/dev/null && exec \"$@\" || echo 'skipped: ${program} is missing' && exit 77"
    sh $<TARGET_FILE:test-${suite}> --report_level=short --run_test=${case})
  get_test_property(${suite} ENVIRONMENT environment)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77 ENVIRONMENT "${environment}")
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt */*/CMakeLists.txt)
list(REMOVE_ITEM lists ${CMAKE_CURRENT_SOURCE_DIR}/package/CMakeLists.txt)  # A project of its own.
foreach(list ${lists})
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
