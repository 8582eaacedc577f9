# MPI is a module of its own that the command loads under mpirun, so other runs pay nothing for it.
option(HYPRIV_MPI "Build the MPI module, where MPI is installed" ON)
if(HYPRIV_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(NOT HYPRIV_MPI OR NOT MPI_CXX_FOUND)
  return()
endif()

add_library(hypriv-mpi MODULE mpi_messenger.cpp)
set_target_properties(hypriv-mpi PROPERTIES PREFIX "" BUILD_WITH_INSTALL_RPATH ON
                      INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(hypriv-mpi PRIVATE ${PROJECT_SOURCE_DIR}/experiments)
target_link_libraries(hypriv-mpi PRIVATE MPI::MPI_CXX)
install(TARGETS hypriv-mpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
