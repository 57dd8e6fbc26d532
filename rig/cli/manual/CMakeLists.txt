# The manual page and bash completion, made at build time from the same descriptions as --help.
oxirig_folder(manual EXCLUDE main.cpp USES base cli shell)

add_executable(oxirig-manual main.cpp)
target_link_libraries(oxirig-manual PRIVATE oxirig::manual oxirig::cli)
set_target_properties(oxirig-manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  set(page ${CMAKE_CURRENT_BINARY_DIR}/oxirig.1)
  set(completion ${CMAKE_CURRENT_BINARY_DIR}/oxirig.bash)
  add_custom_command(OUTPUT ${page} ${completion} COMMAND oxirig-manual ${page} ${completion}
                     DEPENDS oxirig-manual VERBATIM)
  add_custom_target(oxirig_manual_files ALL DEPENDS ${page} ${completion})
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME oxirig)
endif()
