oxirig_folder(instruments HOT USES base settings signal config record)
