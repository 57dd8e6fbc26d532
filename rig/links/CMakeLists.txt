oxirig_folder(links HOT USES frames)
