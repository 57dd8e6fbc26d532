oxirig_folder(slots USES base config instruments TEST_LABELS threads)
