oxirig_folder(frames HOT USES base settings signal TEST_LINKS rapidcheck)
