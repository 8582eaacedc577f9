if(NOT TARGET hypriv-python)
  # Under the sanitizers it could only run in an interpreter that was built with them.
  foreach(name python second-opinion draw-in-js draw-in-r)
    add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo
             "Skipped: this build has no Python package; HYPRIV_BUILD_PYTHON=ON adds it.")
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION Skipped)
  endforeach()
  return()
endif()

set(environment
  PYTHONPATH=${PROJECT_BINARY_DIR}/python PYTHONDONTWRITEBYTECODE=1
  HYPRIV_COMMAND=$<TARGET_FILE:hypriv-cli> HYPRIV_BUILD=${PROJECT_BINARY_DIR}
  HYPRIV_MPIRUN=$<$<TARGET_EXISTS:hypriv-mpi>:${MPIEXEC_EXECUTABLE}>
  HYPRIV_EXAMPLE_PLUGIN=$<TARGET_FILE:fixture-hellinger_information>)
add_test(NAME python WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
         COMMAND ${Python_EXECUTABLE} -m unittest discover --pattern *_test.py)
set_tests_properties(python PROPERTIES TIMEOUT 600 COST 100 ENVIRONMENT "${environment}")
add_test(NAME second-opinion WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
         COMMAND ${Python_EXECUTABLE} second_opinion.py)
set_tests_properties(second-opinion PROPERTIES
  TIMEOUT 600 COST 100 SKIP_RETURN_CODE 77 ENVIRONMENT "${environment}")
foreach(language js r)
  add_test(NAME draw-in-${language} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
           COMMAND ${Python_EXECUTABLE} respondent_code.py ${language})
  set_tests_properties(draw-in-${language} PROPERTIES
    TIMEOUT 600 SKIP_RETURN_CODE 77 ENVIRONMENT "${environment}")
endforeach()

set(slurm ${PROJECT_SOURCE_DIR}/tests/experiments/slurm)
add_test(NAME python-slurm COMMAND ${slurm}/with_slurm.sh ${slurm}/python_metric_test.sh
         $<TARGET_FILE:hypriv-cli> ${PROJECT_SOURCE_DIR}/plugins/example-python/campaign.ini)
set_tests_properties(python-slurm PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)
