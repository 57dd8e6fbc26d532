# The only program that links libsigrok. drivers/logic/sigrok_process.cpp starts it and watches it.
pkg_check_modules(sigrok REQUIRED IMPORTED_TARGET libsigrok)
oxirig_declare_uses(oxirig-sigrok USES base commands instruments logic)
add_executable(oxirig-sigrok main.cpp sigrok_device.cpp sigrok_stream.cpp sigrok_values.cpp)
target_link_libraries(oxirig-sigrok PRIVATE oxirig::logic PkgConfig::sigrok)
oxirig_compile_as(oxirig-sigrok -O1)
set_target_properties(oxirig-sigrok PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/oxirig)
install(TARGETS oxirig-sigrok DESTINATION libexec/oxirig)
