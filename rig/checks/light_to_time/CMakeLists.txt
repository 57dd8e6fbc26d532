oxirig_folder(light_to_time_checks HOT USES checks pleth uart_checks TEST_USES base config)
