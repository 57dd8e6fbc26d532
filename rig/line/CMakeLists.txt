oxirig_folder(line
  USES base board_job config database instruments line_rules record report_format sequencer slots)
