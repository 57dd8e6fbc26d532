oxirig_folder(sensor_link HOT USES config i2c_link links pleth spi_link)
