oxirig_folder(rule_checks USES check_table)
