oxirig_folder(signal HOT USES base TEST_LINKS rapidcheck)
