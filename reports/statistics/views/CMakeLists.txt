find_package(nlohmann_json REQUIRED)
oxirig_folder(statistics_views USES statistics page report_format LINKS nlohmann_json::nlohmann_json)
