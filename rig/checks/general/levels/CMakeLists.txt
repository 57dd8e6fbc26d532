oxirig_folder(level_checks HOT USES check_table)
