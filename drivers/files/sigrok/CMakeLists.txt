pkg_check_modules(ARCHIVE REQUIRED IMPORTED_TARGET libzip libdeflate libisal)
oxirig_folder(sigrok_files HOT USES base signal LINKS PkgConfig::ARCHIVE)
