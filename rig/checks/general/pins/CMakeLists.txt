oxirig_folder(pin_checks HOT USES check_table uart_checks)
