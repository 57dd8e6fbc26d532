# The program: every library, wired together. Each subfolder holds a group of commands.
oxirig_folder(cli
  EXCLUDE main.cpp
  USES audit_commands capture_commands fit_command frames_command init_command judging_commands
       limits_command production_commands regression_commands results_commands shell station_commands
       toolkit
  TEST_USES avr calibration regression)

add_executable(oxirig main.cpp)
target_link_libraries(oxirig PRIVATE oxirig::cli)
