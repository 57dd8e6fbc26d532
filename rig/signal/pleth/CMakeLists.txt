find_package(Eigen3 REQUIRED NO_MODULE)
oxirig_folder(pleth HOT USES base LINKS Eigen3::Eigen ALONE tone.cpp)
