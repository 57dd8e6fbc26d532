oxirig_folder(report_format USES base record)
