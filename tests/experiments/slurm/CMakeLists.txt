add_test(NAME slurm COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/with_slurm.sh
         ${CMAKE_CURRENT_SOURCE_DIR}/submit_test.sh $<TARGET_FILE:hypriv-cli>)
set_tests_properties(slurm PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77)
