find_package(nlohmann_json REQUIRED)
oxirig_folder(audit USES base database record record_json
  TEST_USES database_testing
  TEST_LINKS nlohmann_json::nlohmann_json)
