oxirig_folder(toolkit
  USES base checks declared_model emulated_stations family_models general_checks light_to_time_checks
       light_to_time_model recordings sensor_checks sensor_models sequencer station uart_checks virtual
  TEST_USES config stimulus)
