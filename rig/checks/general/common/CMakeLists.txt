oxirig_folder(check_table USES checks)
