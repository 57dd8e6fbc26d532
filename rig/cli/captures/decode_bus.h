// oxirig decode --bus i2c and --bus spi.
#pragma once

#include "rig/cli/shell/command.h"

namespace oxirig {

/// Throws InputError for an option that `bus` needs and lacks, or that belongs to another.
void check_bus_options(const Arguments& arguments, const std::string& bus);

int decode_i2c(const Arguments& arguments);
int decode_spi(const Arguments& arguments);

}  // namespace oxirig
