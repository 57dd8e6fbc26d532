pkg_check_modules(libelf REQUIRED IMPORTED_TARGET GLOBAL libelf)
oxirig_folder(images USES base LINKS PkgConfig::libelf)
