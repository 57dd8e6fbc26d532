oxirig_folder(record_html USES base page record report_format)
