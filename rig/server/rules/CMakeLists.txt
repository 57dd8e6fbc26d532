oxirig_folder(line_rules USES config database TEST_USES database_testing)
