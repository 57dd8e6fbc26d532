oxirig_folder(station_care USES base checks config logic sensor_link sequencer serial stimulus)
