oxirig_folder(console USES report_format)
