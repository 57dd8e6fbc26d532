// The serial number in what a scanner types.
#pragma once

#include "rig/config/plan.h"

namespace oxirig {

struct ScannedLabel {
  std::string serial;
  std::string lot;   ///< empty unless the barcode is GS1 and has one
  std::string gtin;  ///< likewise
};

/// `text` without white space, and without the "]C0" or the like by which a scanner may name the kind of
/// barcode.
std::string_view without_symbology(std::string_view text);

/// Takes a GS1 barcode apart, unless the whole text fits the plan's pattern. One without a symbology prefix,
/// separator or brackets could be a plain number, and is taken for GS1 only where the plan has a pattern.
/// Throws InputError.
ScannedLabel read_barcode(std::string_view text, const Plan& plan);

}  // namespace oxirig
