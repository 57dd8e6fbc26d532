oxirig_folder(calibration_procedure
  USES base calibration calibration_json checks record sequencer settings
  TEST_USES certificate toolkit)
