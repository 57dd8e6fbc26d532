find_package(nlohmann_json REQUIRED)
oxirig_folder(limits_reports
  USES base limits_job page report_format statistics_views
  LINKS nlohmann_json::nlohmann_json)
