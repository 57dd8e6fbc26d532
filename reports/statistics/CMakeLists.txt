find_package(Boost REQUIRED)
oxirig_folder(statistics USES base database tables LINKS Boost::headers TEST_USES database_testing)
