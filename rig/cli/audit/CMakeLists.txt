find_package(nlohmann_json REQUIRED)
oxirig_folder(audit_commands
  USES audit base config database line_rules report_format shell toolkit
  LINKS nlohmann_json::nlohmann_json
  TEST_USES board_job database_testing record_json
  TEST_LINKS nlohmann_json::nlohmann_json)
if(TARGET audit_commands_test)
  add_dependencies(audit_commands_test oxirig)
endif()
