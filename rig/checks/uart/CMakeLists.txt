oxirig_folder(uart_checks HOT USES checks pleth)
