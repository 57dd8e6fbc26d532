oxirig_folder(commands USES base config record settings TEST_LABELS threads)
