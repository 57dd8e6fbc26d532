find_package(nlohmann_json REQUIRED)
oxirig_folder(results_commands
  USES base config console database record record_json run_folder shell statistics statistics_views
  TEST_USES database_testing
  TEST_LINKS nlohmann_json::nlohmann_json)
if(TARGET results_commands_test)
  add_dependencies(results_commands_test oxirig)
endif()
