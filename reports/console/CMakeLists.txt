oxirig_folder(console USES base record report_format)
