#include "drivers/logic/sigrok/sigrok_values.h"

#include <fmt/core.h>

#include <map>

#include "rig/base/errors.h"
#include "rig/base/text.h"
#include "rig/base/units.h"

namespace oxirig {
namespace {

/// Null if `text` is not of that type.
GVariant* parse_sigrok_value(const std::string& text, int type) {
  const auto number = parse_number(text);
  uint64_t first = 0;
  uint64_t second = 0;
  switch (type) {
    case SR_T_STRING:
      return g_utf8_validate(text.c_str(), -1, nullptr) ? g_variant_new_string(text.c_str()) : nullptr;
    case SR_T_BOOL:
      return g_variant_new_boolean(sr_parse_boolstring(text.c_str()));
    case SR_T_UINT64:
      return sr_parse_sizestring(text.c_str(), &first) == SR_OK ? g_variant_new_uint64(first) : nullptr;
    case SR_T_INT32:
      return number && std::abs(*number) < 1e9 ? g_variant_new_int32(static_cast<int32_t>(*number)) : nullptr;
    case SR_T_FLOAT:
      return number ? g_variant_new_double(*number) : nullptr;
    case SR_T_RATIONAL_PERIOD:
      return sr_parse_period(text.c_str(), &first, &second) == SR_OK ? g_variant_new("(tt)", first, second)
                                                                     : nullptr;
    case SR_T_RATIONAL_VOLT:
      return sr_parse_voltage(text.c_str(), &first, &second) == SR_OK ? g_variant_new("(tt)", first, second)
                                                                      : nullptr;
    default:
      return nullptr;
  }
}

}  // namespace

Variant own(GVariant* value) {
  return {value != nullptr ? g_variant_take_ref(value) : nullptr, g_variant_unref};
}

SigrokOption parse_sigrok_option(const std::string& text, GArray* offered) {
  std::map<std::string, const sr_key_info*> keys;
  for (guint i = 0; offered != nullptr && i < offered->len; ++i) {
    const sr_key_info* info = sr_key_info_get(SR_KEY_CONFIG, g_array_index(offered, uint32_t, i));
    if (info != nullptr && info->id != nullptr) keys[info->id] = info;
  }
  if (offered != nullptr) g_array_free(offered, TRUE);

  const size_t equals = std::min(text.find('='), text.size());
  const std::string name = lower(trim(text.substr(0, equals)));
  if (!keys.contains(name)) {
    throw InputError(fmt::format("has no option '{}'. {}", printable(name),
                                 keys.empty() ? "It takes none." : suggest(name, names_of(keys))));
  }
  const std::string value(trim(text.substr(std::min(equals + 1, text.size()))));
  SigrokOption option{keys[name]->key, own(parse_sigrok_value(value, keys[name]->datatype))};
  if (!option.value) throw InputError(fmt::format("cannot take '{}' as its {}.", printable(value), name));
  return option;
}

std::vector<uint64_t> listed_rates(const sr_dev_inst* device, const char* kind) {
  GVariant* listed = nullptr;
  if (sr_config_list(sr_dev_inst_driver_get(device), device, nullptr, SR_CONF_SAMPLERATE, &listed) != SR_OK)
    return {};
  const Variant array = own(g_variant_lookup_value(own(listed).get(), kind, G_VARIANT_TYPE("at")));
  if (!array) return {};
  gsize count = 0;
  const auto* rates =
      static_cast<const uint64_t*>(g_variant_get_fixed_array(array.get(), &count, sizeof(uint64_t)));
  return {rates, rates + count};
}

std::string describe_rates(const sr_dev_inst* device) {
  const auto name = [](uint64_t rate) { return format_si(static_cast<double>(rate), "Hz"); };
  const std::vector<uint64_t> range = listed_rates(device, "samplerate-steps");
  if (range.size() >= 2) return name(range[0]) + " to " + name(range[1]);
  std::vector<std::string> names;
  for (const uint64_t rate : listed_rates(device, "samplerates")) names.push_back(name(rate));
  return names.empty() ? "no list of rates" : join(names);
}

}  // namespace oxirig
