oxirig_folder(sensor_checks HOT USES base checks pleth sensor_link uart_checks)
