oxirig_folder(coverage_job USES calibration_procedure config toolkit virtual)
