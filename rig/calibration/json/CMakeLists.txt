find_package(nlohmann_json REQUIRED)
oxirig_folder(calibration_json USES base calibration LINKS nlohmann_json::nlohmann_json)
