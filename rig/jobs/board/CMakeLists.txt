oxirig_folder(board_job
  USES base calibration_procedure config database evidence images line_rules run_folder sequencer)
