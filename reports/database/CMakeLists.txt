find_package(SQLite3 REQUIRED)
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET GLOBAL libpq)
pkg_check_modules(libdeflate REQUIRED IMPORTED_TARGET GLOBAL libdeflate)
oxirig_folder(database USES base record record_json
  LINKS SQLite::SQLite3 PkgConfig::libpq PkgConfig::libdeflate
  TEST_USES database_testing
  THREADED_TESTS Store.TakesManyWriters*)
