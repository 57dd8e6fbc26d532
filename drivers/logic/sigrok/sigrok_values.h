// libsigrok's settings as text, the way that sigrok-cli takes them, and owners for GLib's values.
#pragma once

#include <libsigrok/libsigrok.h>

#include <memory>
#include <string>
#include <vector>

namespace oxirig {

using Variant = std::unique_ptr<GVariant, decltype(&g_variant_unref)>;
using List = std::unique_ptr<GSList, decltype(&g_slist_free)>;

/// Takes over a new value, or one that libsigrok has handed out.
Variant own(GVariant* value);

struct SigrokOption {
  uint32_t key = 0;
  Variant value{nullptr, g_variant_unref};
};

/// Reads "key=value", where the key is one of `offered`, which this frees. Throws InputError.
SigrokOption parse_sigrok_option(const std::string& text, GArray* offered);

/// `kind` is "samplerates" for each rate, or "samplerate-steps" for the least, the most and the step.
std::vector<uint64_t> listed_rates(const sr_dev_inst* device, const char* kind);
/// The same, for a message.
std::string describe_rates(const sr_dev_inst* device);

}  // namespace oxirig
