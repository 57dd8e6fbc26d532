find_package(pugixml REQUIRED)
oxirig_folder(junit USES report_format LINKS pugixml::pugixml)
