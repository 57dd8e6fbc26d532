find_package(Boost 1.74 REQUIRED)
pkg_check_modules(serialport REQUIRED IMPORTED_TARGET GLOBAL libserialport)
oxirig_folder(serial
  USES base commands instruments settings signal
  LINKS Boost::headers PkgConfig::serialport
  ALONE link.cpp terminal.cpp)
