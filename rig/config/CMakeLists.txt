oxirig_folder(config USES base settings signal frames)
