#include "rig/frames/field_rule.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "rig/base/text.h"

namespace oxirig {
namespace {

std::vector<size_t> parse_flag_names(const std::vector<Setting>& names, std::span<const size_t> siblings,
                                     const std::vector<FieldInfo>& fields) {
  std::vector<std::string> known;
  for (const size_t sibling : siblings) known.push_back(fields[sibling].name);
  std::vector<size_t> flags;
  for (const Setting& name : names) {
    const auto found = std::find(known.begin(), known.end(), name.choice(known));
    flags.push_back(siblings[found - known.begin()]);
  }
  return flags;
}

void parse_markers(const std::vector<Setting>& markers, FieldRule& rule) {
  for (const Setting& marker : markers) {
    if (marker.is_flag()) {
      rule.always_invalid = marker.flag();
      continue;
    }
    if (marker.is_text() && marker.text().empty()) marker.refuse("a marker cannot be empty. Remove it.");
    if (marker.is_text() && !parse_number(marker.text())) {
      rule.invalid_texts.push_back(marker.text());
    } else {
      rule.invalid_numbers.push_back(marker.number());
    }
  }
  std::sort(rule.invalid_texts.begin(), rule.invalid_texts.end(),
            [](const auto& a, const auto& b) { return a.size() > b.size(); });
}

}  // namespace

FieldValue FieldRule::value(double sent) const {
  const double number = sent * scale + offset;
  const bool marked =
      std::find(invalid_numbers.begin(), invalid_numbers.end(), sent) != invalid_numbers.end();
  // Written so that a NaN, which a float field can hold, is invalid too.
  const bool valid = !marked && !always_invalid && number >= min && number <= max;
  return {field, valid, valid ? number : 0};
}

size_t enrol_field(std::vector<FieldInfo>& fields, const std::string& name, const Setting& where) {
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (name.empty() || !std::all_of(name.begin(), name.end(), plain)) {
    where.refuse(fmt::format("'{}' cannot name a field. Use letters, digits and '_'.", printable(name)));
  }
  for (size_t i = 0; i < fields.size(); ++i) {
    if (same_letters(fields[i].name, name)) return i;
  }
  fields.push_back({lower(name)});
  return fields.size() - 1;
}

std::vector<std::string> field_rule_keys(std::vector<std::string> more) {
  more.insert(more.end(),
              {"scale", "offset", "invalid", "min", "max", "invalid_when", "valid_when", "modulus"});
  return more;
}

FieldRule parse_field_rule(size_t field, const Setting& table, const Setting& frame,
                           std::span<const size_t> siblings, std::vector<FieldInfo>& fields) {
  FieldRule rule{.field = field};
  rule.scale = table.number_or("scale", 1);
  if (rule.scale == 0) table["scale"].refuse("a scale of 0 would hide every value. Give another.");
  rule.offset = table.number_or("offset", 0);
  rule.min = table.number_or("min", rule.min);
  rule.max = table.number_or("max", rule.max);
  if (rule.min > rule.max) table.refuse("'min' is above 'max', so no value would be valid. Swap them.");
  parse_markers((table.has("invalid") ? table : frame).list("invalid"), rule);
  rule.invalid_when = parse_flag_names(table.list("invalid_when"), siblings, fields);
  rule.valid_when = parse_flag_names(table.list("valid_when"), siblings, fields);
  if (const auto modulus = table.find("modulus")) {
    fields[field].modulus = static_cast<double>(modulus->integer(2, int64_t{1} << 52));
  }
  return rule;
}

void apply_flags(std::span<const FieldRule> rules, std::span<FieldValue> values) {
  const auto is_set = [&](size_t flag) {
    return std::any_of(values.begin(), values.end(),
                       [&](const FieldValue& v) { return v.field == flag && v.valid && v.number != 0; });
  };
  for (const FieldRule& rule : rules) {
    if (std::none_of(rule.invalid_when.begin(), rule.invalid_when.end(), is_set) &&
        std::all_of(rule.valid_when.begin(), rule.valid_when.end(), is_set)) {
      continue;
    }
    for (FieldValue& value : values) {
      if (value.field == rule.field) value = {rule.field, false, 0};
    }
  }
}

}  // namespace oxirig
