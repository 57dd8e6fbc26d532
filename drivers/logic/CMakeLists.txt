oxirig_folder(logic HOT USES base settings signal instruments commands TEST_LINKS rapidcheck TEST_LABELS threads)
if(OXIRIG_TESTS)
  add_dependencies(logic_test oxirig-sigrok)
endif()
