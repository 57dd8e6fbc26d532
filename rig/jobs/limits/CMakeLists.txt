oxirig_folder(limits_job
  USES base calibration config coverage_job database settings statistics toolkit virtual)
