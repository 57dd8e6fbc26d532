oxirig_folder(uart_link HOT USES base frames links)
