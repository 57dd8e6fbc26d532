#include "additions.h"
#include "rig/cli/program.h"

int main(int argc, char** argv) {
  oxirig::Toolkit toolkit = oxirig::standard_toolkit();
  toolkit.checks["duty"] = read_duty_check;
  toolkit.drivers.supplies["gpio"] = make_gpio_power;
  return oxirig::run_program(toolkit, argc, argv);
}
