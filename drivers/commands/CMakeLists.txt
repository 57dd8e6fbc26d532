oxirig_folder(commands USES base settings config)
