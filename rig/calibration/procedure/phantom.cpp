#include "rig/calibration/procedure/phantom.h"

#include <algorithm>
#include <chrono>

#include "rig/base/text.h"

namespace oxirig {
namespace {

std::string iso_date(const Setting& setting) {
  std::string date(trim(setting.text()).substr(0, 10));
  const bool shaped =
      date.size() == 10 && date[4] == '-' && date[7] == '-' &&
      std::count_if(date.begin(), date.end(), [](char c) { return c >= '0' && c <= '9'; }) == 8;
  if (!shaped ||
      !(std::chrono::year(std::stoi(date)) / std::stoi(date.substr(5)) / std::stoi(date.substr(8))).ok()) {
    setting.refuse("this is not a date. Write year-month-day, such as 2027-03-01.");
  }
  return date;
}

}  // namespace

Phantom parse_phantom(const Setting& table) {
  table.only({"certificate", "due", "optics", "spo2_uncertainty", "ratio_uncertainty"});
  return {.certificate = table.text_or("certificate", ""),
          .due = table.has("due") ? iso_date(table["due"]) : "",
          .optics = table.has("optics") ? table["optics"].choice({"transmission", "reflectance"}) : "",
          .spo2_uncertainty = table.quantity_or("spo2_uncertainty", "%", 0, 0, 20),
          .ratio_uncertainty = table.quantity_or("ratio_uncertainty", "%", 0, 0, 50) / 100,
          .place = table.place()};
}

}  // namespace oxirig
