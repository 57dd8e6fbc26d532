find_package(nlohmann_json REQUIRED)
oxirig_folder(line_rules
  USES base commands config database record record_json settings
  LINKS nlohmann_json::nlohmann_json
  TEST_USES database_testing)
