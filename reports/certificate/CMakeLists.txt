oxirig_folder(certificate USES base calibration calibration_json page record record_html report_format)
