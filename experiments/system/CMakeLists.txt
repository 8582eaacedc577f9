hypriv_add_stage(system Threads::Threads ${CMAKE_DL_LIBS})
