oxirig_folder(capture_job USES base checks evidence files signal TEST_USES toolkit)
