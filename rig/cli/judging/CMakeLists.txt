find_package(nlohmann_json REQUIRED)
oxirig_folder(judging_commands
  USES
    baseline_option
    calibration_procedure
    capture_commands
    commands
    console
    database
    files
    images
    line_rules
    record_json
    run_folder
    shell
    toolkit
  LINKS nlohmann_json::nlohmann_json
  TEST_LINKS nlohmann_json::nlohmann_json
  THREADED_TESTS CoverageCommand.ShowsWhat* RunCommand.ASignal*
)
if(TARGET judging_commands_test)
  add_dependencies(judging_commands_test oxirig)
endif()
