oxirig_folder(line_rules USES base config database TEST_USES database_testing)
