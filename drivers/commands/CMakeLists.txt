oxirig_folder(commands USES base)
