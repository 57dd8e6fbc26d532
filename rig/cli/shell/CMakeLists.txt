find_package(CLI11 REQUIRED)
oxirig_folder(shell USES base record LINKS CLI11::CLI11)
