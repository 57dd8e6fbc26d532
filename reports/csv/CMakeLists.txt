oxirig_folder(record_csv USES report_format)
