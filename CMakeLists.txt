cmake_minimum_required(VERSION 3.25)
project(oxirig VERSION 0.1.0 LANGUAGES C CXX)

option(OXIRIG_TESTS "Build the tests and benchmarks" ON)
option(OXIRIG_WERROR "Treat warnings as errors" OFF)
set(OXIRIG_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")
set(OXIRIG_SEPARATE "" CACHE STRING "Folders to compile file by file, for quick edits, such as rig/signal")

include(GNUInstallDirs)
include(cmake/toolchain.cmake)
include(cmake/folders.cmake)
include(cmake/shipped.cmake)
include(cmake/avr.cmake)
include(cmake/arduino.cmake)

# Every folder with a CMakeLists.txt is one library; see cmake/folders.cmake.
file(GLOB_RECURSE folder_lists CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     rig/CMakeLists.txt drivers/CMakeLists.txt fixtures/CMakeLists.txt reports/CMakeLists.txt)
foreach(folder_list IN LISTS folder_lists)
  cmake_path(GET folder_list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

include(cmake/fuzz.cmake)
include(cmake/install.cmake)
