oxirig_folder(protocols USES base settings instruments serial)
