find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost REQUIRED)
oxirig_folder(calibration USES base LINKS Eigen3::Eigen Boost::headers TEST_USES tables)
