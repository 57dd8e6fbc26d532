oxirig_folder(change_files HOT USES base files)
