#include "drivers/files/raw_file.h"

#include <fmt/core.h>

#include <fstream>
#include <numeric>

#include "drivers/files/capture_limits.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"
#include "rig/signal/edges.h"

namespace oxirig {
namespace {

std::vector<unsigned> first_bits(size_t count) {
  std::vector<unsigned> bits(count);
  std::iota(bits.begin(), bits.end(), 0);
  return bits;
}

class RawFile : public CaptureFile {
 public:
  RawFile(const std::filesystem::path& path, size_t channels, std::optional<double> rate_hz)
      : name_(path.string()),
        file_(path, std::ios::binary),
        scanner_((channels + 7) / 8, first_bits(channels)) {
    const auto stated_hz = take_sigrok_preamble();
    if (!rate_hz && !stated_hz) {
      throw InputError({name_},
                       "this is not a .sr, VCD or CSV capture. If it is raw binary, give its sample rate "
                       "with --rate, and its channels with --channels.");
    }
    info_.sample_rate_hz = rate_hz ? *rate_hz : *stated_hz;
    for (size_t bit = 0; bit < channels; ++bit) info_.channels.push_back(fmt::format("D{}", bit));
  }

  std::string kind() const override { return "raw binary"; }
  const CaptureInfo& info() const override { return info_; }

  bool next(LogicBlock& block) override {
    file_.read(reinterpret_cast<char*>(buffer_.data()), std::ssize(buffer_));
    if (file_.bad()) throw InputError({name_}, "cannot read it to its end. Check the disk.");
    block.analog.clear();
    scanner_.feed(std::span(buffer_).first(static_cast<size_t>(file_.gcount())), block);
    if (file_.eof() && scanner_.in_mid_sample()) {
      throw InputError({name_},
                       "it ends in the middle of a sample. Check --channels, and that it was saved whole.");
    }
    return block.end > block.begin;
  }

 private:
  /// Where sigrok-cli converts a file, it prints this line ahead of the samples.
  std::optional<double> take_sigrok_preamble() {
    constexpr std::string_view kPreamble = "META samplerate: ";
    std::string start(64, '\0');
    file_.read(start.data(), std::ssize(start));
    file_.clear();
    const size_t end = start.find('\n');
    const bool present = start.starts_with(kPreamble) && end != std::string::npos;
    file_.seekg(present ? static_cast<std::streamoff>(end + 1) : 0);
    return present ? parse_number(start.substr(kPreamble.size(), end - kPreamble.size())) : std::nullopt;
  }

  std::string name_;
  std::ifstream file_;
  EdgeScanner scanner_;
  CaptureInfo info_;
  std::vector<uint8_t> buffer_ = std::vector<uint8_t>(256 << 10);
};

}  // namespace

std::unique_ptr<CaptureFile> open_raw(const std::filesystem::path& path, const CaptureOptions& options) {
  const size_t channels =
      options.channel_count.value_or(options.channel_names.empty() ? 8 : options.channel_names.size());
  if (channels == 0 || channels > kMaxSampleBits) {
    throw InputError(fmt::format("--channels: raw binary has 1 to {} channels.", kMaxSampleBits));
  }
  return std::make_unique<RawFile>(path, channels, options.sample_rate_hz);
}

}  // namespace oxirig
