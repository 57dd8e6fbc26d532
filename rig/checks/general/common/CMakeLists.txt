oxirig_folder(check_table USES base checks)
