oxirig_folder(tables HOT USES base)
