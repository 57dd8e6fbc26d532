find_package(hwy REQUIRED)
oxirig_folder(signal HOT USES base LINKS hwy::hwy ALONE changed_bytes.cpp TEST_LINKS rapidcheck hwy::hwy)
