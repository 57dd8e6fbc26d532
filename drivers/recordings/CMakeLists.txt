oxirig_folder(recordings USES base settings config tables pleth)
