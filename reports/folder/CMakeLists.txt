find_package(pugixml REQUIRED)
oxirig_folder(run_folder
  USES base certificate junit record record_csv record_html record_json
  TEST_USES console page report_format
  TEST_LINKS pugixml::pugixml)
