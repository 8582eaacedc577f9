add_test(NAME setup-scripts COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/setup_test.sh ${PROJECT_SOURCE_DIR})
set_tests_properties(setup-scripts PROPERTIES TIMEOUT 120)
