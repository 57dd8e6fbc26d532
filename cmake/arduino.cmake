# oxirig_arduino_sketch(NAME SOURCES ... [DEFINES ...])
#
# Builds share/oxirig/firmware/NAME.elf and NAME.hex for an Uno, from C++ sources and Debian's Arduino core with its
# Wire, SPI and EEPROM libraries. The core is compiled once, as arduino/libarduino.a in the build tree, and
# arduino/flags holds the options that anything linked with it needs.
include_guard(GLOBAL)

find_program(OXIRIG_AVR_AR avr-gcc-ar REQUIRED)
find_path(OXIRIG_ARDUINO cores/arduino/Arduino.h PATHS /usr/share/arduino/hardware/arduino/avr REQUIRED NO_CMAKE_FIND_ROOT_PATH)

set(OXIRIG_ARDUINO_BUILD ${PROJECT_BINARY_DIR}/arduino)
# Debian's avr-libc lacks DECIMAL_DIG, which the core's String needs.
set(OXIRIG_ARDUINO_FLAGS -mmcu=atmega328p -Os -flto -ffunction-sections -fdata-sections -DF_CPU=16000000L -DARDUINO=10807
    -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR -DDECIMAL_DIG=__DECIMAL_DIG__)
foreach(folder cores/arduino variants/standard libraries/Wire/src libraries/SPI/src libraries/EEPROM/src)
  list(APPEND OXIRIG_ARDUINO_FLAGS -I${OXIRIG_ARDUINO}/${folder})
endforeach()
set(OXIRIG_ARDUINO_CXX_FLAGS -std=gnu++11 -fno-exceptions -fno-threadsafe-statics)
list(JOIN OXIRIG_ARDUINO_FLAGS "\n" flags)
file(CONFIGURE OUTPUT ${OXIRIG_ARDUINO_BUILD}/flags CONTENT "${flags}\n")

file(GLOB core_c ${OXIRIG_ARDUINO}/cores/arduino/*.c ${OXIRIG_ARDUINO}/libraries/Wire/src/utility/*.c)
file(GLOB core_cxx ${OXIRIG_ARDUINO}/cores/arduino/*.cpp ${OXIRIG_ARDUINO}/libraries/Wire/src/*.cpp
     ${OXIRIG_ARDUINO}/libraries/SPI/src/*.cpp)
set(core_objects ${core_c} ${core_cxx})
list(TRANSFORM core_objects REPLACE ".*/(.*)\\.c(pp)?$" "\\1.o")
add_custom_command(
  OUTPUT ${OXIRIG_ARDUINO_BUILD}/libarduino.a
  COMMAND ${OXIRIG_AVR_GCC} @flags -w -std=gnu11 -c ${core_c}
  COMMAND ${OXIRIG_AVR_GCC} @flags -w ${OXIRIG_ARDUINO_CXX_FLAGS} -fpermissive -c ${core_cxx}
  COMMAND ${OXIRIG_AVR_AR} rcs libarduino.a ${core_objects}
  DEPENDS ${OXIRIG_ARDUINO_BUILD}/flags
  WORKING_DIRECTORY ${OXIRIG_ARDUINO_BUILD}
  COMMENT "Building the Arduino core"
  VERBATIM)
add_custom_target(arduino_core DEPENDS ${OXIRIG_ARDUINO_BUILD}/libarduino.a)

function(oxirig_arduino_sketch name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEFINES")
  oxirig_avr_firmware(${name} SOURCES ${arg_SOURCES} DEFINES ${arg_DEFINES} STANDARD gnu++11
    OPTIONS @${OXIRIG_ARDUINO_BUILD}/flags ${OXIRIG_ARDUINO_CXX_FLAGS}  -Wl,--gc-sections
            ${OXIRIG_ARDUINO_BUILD}/libarduino.a -lm
    DEPENDS arduino_core ${OXIRIG_ARDUINO_BUILD}/libarduino.a)
endfunction()
