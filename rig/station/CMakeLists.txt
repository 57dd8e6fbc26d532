oxirig_folder(station_care USES base checks logic sequencer serial stimulus)
