find_package(pugixml REQUIRED)
oxirig_folder(junit USES base record report_format LINKS pugixml::pugixml)
