oxirig_folder(record USES base)
