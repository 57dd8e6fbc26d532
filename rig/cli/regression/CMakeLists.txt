oxirig_folder(regression_commands USES baseline_option judging_commands)
if(TARGET regression_commands_test)
  add_dependencies(regression_commands_test oxirig)
endif()
