oxirig_folder(calibration_procedure
  USES base calibration calibration_json record sequencer settings
  TEST_USES certificate toolkit)
