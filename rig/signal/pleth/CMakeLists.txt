oxirig_folder(pleth HOT USES base)
