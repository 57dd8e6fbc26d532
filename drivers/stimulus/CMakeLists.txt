oxirig_folder(stimulus USES base settings config instruments commands serial protocols)
