oxirig_folder(capture_job USES base checks config evidence files frames instruments signal TEST_USES toolkit)
