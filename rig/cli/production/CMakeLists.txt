oxirig_folder(production_commands
  USES base commands database judging_commands line server shell statistics_views toolkit
  TEST_USES database_testing production_testing
  TEST_LABELS threads)
