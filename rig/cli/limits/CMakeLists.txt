find_package(nlohmann_json REQUIRED)
oxirig_folder(limits_command
  USES base checks limits_job limits_reports results_commands shell toolkit
  TEST_LINKS nlohmann_json::nlohmann_json)
if(TARGET limits_command_test)
  add_dependencies(limits_command_test oxirig)
endif()
