// What text and binary fields have in common: their scale, and the ways in which a board marks them invalid.
#pragma once

#include <limits>
#include <span>
#include <string>
#include <vector>

#include "rig/frames/frames.h"

namespace oxirig {

struct FieldRule {
  size_t field = 0;  ///< its place in Protocol::fields
  double scale = 1;
  double offset = 0;
  std::vector<double> invalid_numbers;     ///< as sent, before scaling
  std::vector<std::string> invalid_texts;  ///< longest first
  bool always_invalid = false;
  double min = -std::numeric_limits<double>::max();
  double max = std::numeric_limits<double>::max();
  std::vector<size_t> invalid_when;  ///< flags in the same frame
  std::vector<size_t> valid_when;
  /// In text with no checksum, these show a lost character; each is 0 where it is not known.
  size_t digits = 0;
  size_t last_column = 0;

  FieldValue value(double sent) const;
};

/// The place of the field `name`, which is added if it is new.
size_t enrol_field(std::vector<FieldInfo>& fields, const std::string& name, const Setting& where);

/// The keys that parse_field_rule reads, followed by `more`.
std::vector<std::string> field_rule_keys(std::vector<std::string> more);
/// `frame` is the line or frame, whose `invalid` serves each field that has none; `siblings` are its fields.
FieldRule parse_field_rule(size_t field, const Setting& table, const Setting& frame,
                           std::span<const size_t> siblings, std::vector<FieldInfo>& fields);

/// Marks as invalid each value whose flags say that it is.
void apply_flags(std::span<const FieldRule> rules, std::span<FieldValue> values);

}  // namespace oxirig
