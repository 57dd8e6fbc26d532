oxirig_folder(page USES base report_format)
