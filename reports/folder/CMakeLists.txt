find_package(pugixml REQUIRED)
oxirig_folder(run_folder USES certificate record_json junit record_csv record_html TEST_USES console TEST_LINKS pugixml::pugixml)
