oxirig_folder(spi_link HOT USES signal)
