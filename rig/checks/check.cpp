#include "rig/checks/check.h"

#include <algorithm>

namespace oxirig {

double Conditions::settled_s() const {
  if (!stimulus || !stimulus->ramp) return steady_s;
  return std::max(steady_s, presented_s + stimulus->ramp->after_s + stimulus->ramp->over_s);
}

bool Conditions::has_nothing_to_read() const {
  const std::optional<Finger> finger = settled_stimulus();
  return finger && (!finger->present || finger->perfusion_pct == 0.0 || finger->transmission_pct == 0);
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
