find_package(nlohmann_json REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)
oxirig_folder(server
  USES base certificate database junit line record_csv record_html record_json statistics_views
  LINKS nlohmann_json::nlohmann_json PkgConfig::httplib
  ALONE http_server.cpp)

file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/page ${OXIRIG_SHARE}/page SYMBOLIC)
install(DIRECTORY page DESTINATION ${CMAKE_INSTALL_DATADIR}/oxirig PATTERN "*.json" EXCLUDE)
