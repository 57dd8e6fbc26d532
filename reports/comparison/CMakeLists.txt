find_package(pugixml REQUIRED)
oxirig_folder(comparison_reports USES regression page junit TEST_LINKS pugixml::pugixml)
