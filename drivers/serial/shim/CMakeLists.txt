oxirig_declare_uses(serial_shim)
if(OXIRIG_TESTS)
  add_library(serial_shim SHARED EXCLUDE_FROM_ALL serial_shim.c)
  set_target_properties(serial_shim PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_include_directories(serial_shim PRIVATE ${PROJECT_SOURCE_DIR})
  # It is preloaded into programs that have no sanitizer, too.
  target_compile_options(serial_shim PRIVATE -fno-sanitize=all)
  target_link_options(serial_shim PRIVATE -fno-sanitize=all)
endif()
