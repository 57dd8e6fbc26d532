// A plan of one step, which keeps the tests of the line quick.
#pragma once

namespace oxirig::test {

inline constexpr const char* kShortPlan = R"(name = "short"
extends = "light-to-time/limits"
serial_pattern = "SN[0-9]+"

[[step]]
name = "spo2-90"
stimulus = { spo2 = 90, pulse_rate = "240 bpm", perfusion = "3 %" }
)";

}  // namespace oxirig::test
