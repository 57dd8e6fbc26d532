oxirig_folder(light_to_time_checks HOT USES checks uart_checks pleth)
