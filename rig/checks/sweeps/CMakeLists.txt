oxirig_folder(sweep_checks USES check_table checks config)
