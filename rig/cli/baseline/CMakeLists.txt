oxirig_folder(baseline_option USES base comparison_reports record record_json regression shell)
