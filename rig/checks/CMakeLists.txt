oxirig_folder(checks HOT USES base settings signal frames config record)
