# oxirig with one more check and one more driver, built against an installed oxirig.
cmake_minimum_required(VERSION 3.25)
project(own_rig LANGUAGES C CXX)

find_package(oxirig 0.1 REQUIRED)
oxirig_add_program(own-rig main.cpp duty_check.cpp gpio_power.cpp)
