oxirig_folder(toolkit
  USES base checks emulated_stations family_models general_checks light_to_time_checks light_to_time_model
       recordings sequencer station uart_checks virtual
  TEST_USES config stimulus)
