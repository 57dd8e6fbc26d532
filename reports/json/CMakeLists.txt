find_package(nlohmann_json REQUIRED)
oxirig_folder(record_json USES base record LINKS nlohmann_json::nlohmann_json)
