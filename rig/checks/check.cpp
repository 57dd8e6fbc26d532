#include "rig/checks/check.h"

#include <algorithm>

namespace oxirig {

double Conditions::settled_s() const {
  if (!stimulus || !stimulus->ramp) return steady_s;
  return std::max(steady_s, presented_s + stimulus->ramp->after_s + stimulus->ramp->over_s);
}

std::optional<Finger> Conditions::settled_stimulus() const {
  if (!stimulus || !stimulus->ramp) return stimulus;
  return stimulus->after(stimulus->ramp->after_s + stimulus->ramp->over_s);
}

const Reading* Findings::measured(std::string_view name) const {
  for (const auto& [known, reading] : readings) {
    if (known == name && reading.state == Reading::State::measured) return &reading;
  }
  return nullptr;
}

}  // namespace oxirig
