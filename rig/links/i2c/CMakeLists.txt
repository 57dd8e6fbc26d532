oxirig_folder(i2c_link HOT USES signal)
