oxirig_folder(line USES database line_rules report_format sequencer slots)
