oxirig_folder(checks HOT USES base config frames record settings signal uart_link)
