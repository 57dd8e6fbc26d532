find_package(nlohmann_json REQUIRED)
oxirig_folder(results_commands USES shell config database statistics statistics_views console run_folder
  TEST_USES database_testing TEST_LINKS nlohmann_json::nlohmann_json)
if(TARGET results_commands_test)
  add_dependencies(results_commands_test oxirig)
endif()
