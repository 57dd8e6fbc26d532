oxirig_folder(pin_checks HOT USES check_table checks uart_checks)
