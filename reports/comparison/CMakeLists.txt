find_package(pugixml REQUIRED)
oxirig_folder(comparison_reports
  USES base junit page record regression report_format
  TEST_LINKS pugixml::pugixml)
