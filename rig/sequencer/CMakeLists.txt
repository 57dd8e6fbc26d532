find_package(nlohmann_json REQUIRED)
oxirig_folder(sequencer USES base settings signal frames config record instruments checks commands
  LINKS nlohmann_json::nlohmann_json)
