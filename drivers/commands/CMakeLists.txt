oxirig_folder(commands USES base settings config TEST_LABELS threads)
