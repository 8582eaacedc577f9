# libhypriv holds the framework; plugins/ adds the built-in plugins to it.
hypriv_glob_sources(sources)
hypriv_separate_sources(${sources})
add_library(hypriv SHARED ${sources})
add_library(hypriv::hypriv ALIAS hypriv)
set_target_properties(hypriv PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_compile_features(hypriv PUBLIC cxx_std_20)
target_include_directories(hypriv
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
set_source_files_properties(src/version.cpp
  PROPERTIES COMPILE_DEFINITIONS HYPRIV_VERSION="${PROJECT_VERSION}")

set_source_files_properties(src/threads.cpp PROPERTIES COMPILE_OPTIONS "${OpenMP_CXX_FLAGS}")

find_package(Armadillo REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(LAPACK REQUIRED)
target_include_directories(hypriv SYSTEM PRIVATE ${ARMADILLO_INCLUDE_DIRS})
target_compile_definitions(hypriv PRIVATE
  ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_OPENMP ARMA_DONT_USE_HDF5 ARMA_WARN_LEVEL=0)
target_link_libraries(hypriv
  PRIVATE Boost::headers fmt::fmt hwy::hwy LAPACK::LAPACK $<LINK_ONLY:OpenMP::OpenMP_CXX> Threads::Threads
          ${CMAKE_DL_LIBS})
