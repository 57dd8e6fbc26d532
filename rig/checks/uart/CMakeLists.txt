oxirig_folder(uart_checks HOT USES base checks pleth signal)
