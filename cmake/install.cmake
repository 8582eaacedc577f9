# What `cmake --install` and the Debian package hold.
include(CMakePackageConfigHelpers)

# The build tree has the layout of an installation, and both use one RPATH. Otherwise CMake pads
# the build tree's RPATH with empty entries, which make the loader search the working directory.
set(rpath $ORIGIN/../lib)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
list(APPEND rpath $ORIGIN/${bin_to_lib} ${CMAKE_INSTALL_RPATH})
list(REMOVE_DUPLICATES rpath)
set_target_properties(hypriv hypriv-experiments hypriv-cli PROPERTIES
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(hypriv-cli PROPERTIES INSTALL_RPATH "${rpath}" EXPORT_NAME cli)
set_property(TARGET hypriv-experiments APPEND PROPERTY INSTALL_RPATH $ORIGIN)
add_executable(hypriv::cli ALIAS hypriv-cli)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hypriv)
install(TARGETS hypriv hypriv-experiments hypriv-cli EXPORT hypriv-targets)
install(EXPORT hypriv-targets NAMESPACE hypriv:: DESTINATION ${package_folder})
# A program for any earlier release keeps working, so find_package(hypriv 0.1) finds this one.
write_basic_package_version_file(hypriv-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/hypriv-config.cmake cmake/hypriv-plugin.cmake
              ${PROJECT_BINARY_DIR}/hypriv-config-version.cmake
        DESTINATION ${package_folder})
install(DIRECTORY framework/include/hypriv experiments/include/hypriv TYPE INCLUDE)

install(PROGRAMS scripts/check_proof.py TYPE BIN)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/hypriv)
install(DIRECTORY plugins/example/ DESTINATION ${CMAKE_INSTALL_DATADIR}/hypriv/example-plugin
        PATTERN build EXCLUDE)
install(DIRECTORY plugins/example-solver plugins/example-python DESTINATION ${CMAKE_INSTALL_DATADIR}/hypriv
        PATTERN build EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CONTRIBUTING.md LICENSE TYPE DOC)

# The command writes its own man page and completion, so they list what it really takes.
function(hypriv_install_output command file destination)
  set(path ${PROJECT_BINARY_DIR}/${file})
  install(CODE "execute_process(
    COMMAND \"${CMAKE_COMMAND}\" -E env --unset=HYPRIV_PLUGIN_PATH
            \"$<TARGET_FILE:hypriv-cli>\" ${command}
    OUTPUT_FILE \"${path}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${path} DESTINATION ${destination} ${ARGN})
endfunction()
hypriv_install_output(man hypriv.1 ${CMAKE_INSTALL_MANDIR}/man1)
hypriv_install_output(completion hypriv.bash ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
                      RENAME hypriv)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The hypriv developers" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Designs the randomisation that keeps a hypothesis test as strong as possible\nwithin a privacy budget, and runs campaigns of such designs.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # Also adds the trigger that runs ldconfig.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot, fonts-dejavu-core")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, cmake, g++, python3-mpmath")
  include(CPack)
endif()
