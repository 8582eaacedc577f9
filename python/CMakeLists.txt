# The package hypriv: python/hypriv, and the module _core from python/binding. The build leaves it
# in build/python; a wheel gets it, with both libraries, from the install component "python".
set(HYPRIV_PYTHON_FOLDER "" CACHE PATH "Where `cmake --install` puts the package; by default nowhere")
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
# pip leaves pybind11 where CMake does not look.
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
                OUTPUT_VARIABLE pybind11_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 2.10 CONFIG REQUIRED HINTS ${pybind11_folder})

file(GLOB sources CONFIGURE_DEPENDS binding/*.cpp)
Python_add_library(hypriv-python MODULE WITH_SOABI ${sources})
target_link_libraries(hypriv-python PRIVATE hypriv-commands pybind11::headers Boost::headers)
set(package ${PROJECT_BINARY_DIR}/python/hypriv)
# pybind11 takes long to compile, so its headers are read once, and little is optimised.
target_compile_options(hypriv-python PRIVATE -O1)
set_target_properties(hypriv-python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON
  CXX_VISIBILITY_PRESET hidden BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH $ORIGIN
  INSTALL_RPATH_USE_LINK_PATH ON)
if(NOT SKBUILD)
  configure_file(hypriv-python.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/hypriv-python @ONLY)
  set_property(TARGET hypriv-python APPEND PROPERTY INSTALL_RPATH $ORIGIN/../../lib)
endif()

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/hypriv
  hypriv/*.py hypriv/*.pyi hypriv/py.typed)
foreach(module ${modules})
  add_custom_command(OUTPUT ${package}/${module} DEPENDS hypriv/${module}
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/hypriv/${module} ${package})
  target_sources(hypriv-python PRIVATE ${package}/${module})
endforeach()

if(SKBUILD)
  install(TARGETS hypriv-python LIBRARY DESTINATION hypriv COMPONENT python)
  # A wheel holds no links, so each library goes in once, under the name that the loader asks for.
  foreach(library hypriv hypriv-experiments)
    install(FILES $<TARGET_FILE:${library}> DESTINATION hypriv COMPONENT python
            RENAME $<TARGET_SONAME_FILE_NAME:${library}>)
  endforeach()
  if(TARGET hypriv-mpi)
    install(TARGETS hypriv-mpi LIBRARY DESTINATION hypriv COMPONENT python)
  endif()
  install(PROGRAMS ${PROJECT_SOURCE_DIR}/scripts/check_proof.py DESTINATION ${SKBUILD_SCRIPTS_DIR}
          COMPONENT python)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/configs DESTINATION hypriv COMPONENT python)
elseif(HYPRIV_PYTHON_FOLDER)
  install(TARGETS hypriv-python LIBRARY DESTINATION ${HYPRIV_PYTHON_FOLDER}/hypriv)
  list(TRANSFORM modules PREPEND hypriv/)
  install(FILES ${modules} DESTINATION ${HYPRIV_PYTHON_FOLDER}/hypriv)
  set_property(TARGET hypriv-python APPEND PROPERTY INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})
endif()
