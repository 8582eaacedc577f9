hypriv_add_stage(runner hypriv-campaign hypriv-system OpenMP::OpenMP_CXX)
if(TARGET hypriv-mpi)
  add_dependencies(hypriv-runner hypriv-mpi)
endif()
