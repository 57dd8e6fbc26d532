oxirig_folder(rule_checks USES base check_table checks config settings)
