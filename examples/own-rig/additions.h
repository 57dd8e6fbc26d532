// What this program adds to oxirig.
#pragma once

#include "rig/toolkit/toolkit.h"

/// [[check]] kind = "duty": the share of the time for which a pin is active.
oxirig::CheckRecipe read_duty_check(const oxirig::Setting& table, const oxirig::Board& board);

/// [power] driver = "gpio": a relay behind a file that takes 1 and 0, as Linux gives for a GPIO line.
std::shared_ptr<oxirig::Power> make_gpio_power(const oxirig::Setting& table,
                                               const oxirig::BenchRequest& request);
