oxirig_folder(station_care USES base checks logic sensor_link sequencer serial stimulus)
