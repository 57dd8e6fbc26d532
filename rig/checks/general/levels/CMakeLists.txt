oxirig_folder(level_checks HOT USES base check_table checks signal)
