oxirig_folder(record_csv USES record report_format)
