oxirig_folder(frames_command USES shell frames)
if(TARGET frames_command_test)
  add_dependencies(frames_command_test oxirig)
endif()
