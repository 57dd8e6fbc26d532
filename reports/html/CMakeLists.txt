oxirig_folder(record_html USES page)
