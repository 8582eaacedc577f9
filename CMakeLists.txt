cmake_minimum_required(VERSION 3.21)
project(hypriv VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Hypothesis testing under privacy constraints")

option(HYPRIV_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(HYPRIV_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(HYPRIV_BUILD_PYTHON "Build the Python package into build/python" OFF)
option(HYPRIV_WERROR "Treat warnings as errors" $ENV{HYPRIV_WERROR})
option(HYPRIV_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/hypriv-plugin.cmake)

add_subdirectory(framework)
add_subdirectory(plugins)
add_subdirectory(experiments)
include(cmake/install.cmake)
if(HYPRIV_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(HYPRIV_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
