oxirig_folder(page USES report_format)
