// A station file: what is plugged in where. Each instrument's table is read by the driver that it names.
#pragma once

#include <optional>
#include <string>

#include "rig/settings/document.h"

namespace oxirig {

struct Station {
  std::string name;
  std::string description;
  std::optional<Setting> board;  ///< names the variant of the board, in place of the plan's
  bool simulated = false;        ///< real drivers talk to emulated instruments; a [bench] is always simulated

  std::optional<Setting> bench;  ///< one driver that stands in for all instruments and the board
  std::optional<Setting> analyzer;
  std::optional<Setting> serial;
  std::optional<Setting> stimulus;
  std::optional<Setting> power;
  std::optional<Setting> reset;
  std::optional<Setting> flash;
  Setting channels;  ///< pin role to analyzer channel, or to false for a pin that is not wired

  std::vector<Setting> slots;  ///< the [[slot]] tables; see slots.h
  Setting line;                ///< the [line] table; see line.h

  Document document;
};

Station parse_station(const Document& document);

}  // namespace oxirig
