oxirig_folder(general_checks USES checks level_checks pin_checks rule_checks sweep_checks TEST_USES base)
