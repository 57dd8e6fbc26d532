find_package(nlohmann_json REQUIRED)
oxirig_folder(statistics_views USES base page report_format statistics LINKS nlohmann_json::nlohmann_json)
