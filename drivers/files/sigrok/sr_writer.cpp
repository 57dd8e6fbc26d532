// write_sr: edges back to samples, in the chunks that sigrok reads.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <deque>

#include "drivers/files/capture_file.h"
#include "drivers/files/capture_limits.h"
#include "drivers/files/sigrok/metadata.h"
#include "drivers/files/sigrok/zip_writer.h"
#include "rig/base/errors.h"
#include "rig/base/files.h"

namespace oxirig {
namespace {

constexpr size_t kWrittenChunkBytes = 4 << 20;

/// A run of samples, stored as the members `stem`-1, `stem`-2 and so on.
class ChunkWriter {
 public:
  ChunkWriter(ZipWriter& zip, std::string stem, size_t unit_bytes)
      : zip_(zip),
        stem_(std::move(stem)),
        unit_bytes_(unit_bytes),
        chunk_(kWrittenChunkBytes / unit_bytes * unit_bytes) {}

  uint64_t position() const { return position_; }

  /// Repeats `sample` until there are `end` samples.
  void hold(const void* sample, uint64_t end) {
    while (position_ < end) {
      const size_t size = std::min<uint64_t>((end - position_) * unit_bytes_, chunk_.size() - used_);
      fill(&chunk_[used_], size, sample);
      used_ += size;
      position_ += size / unit_bytes_;
      if (used_ == chunk_.size()) flush();
    }
  }

  void flush() {
    if (used_ == 0 && chunks_ > 0) return;
    zip_.add(fmt::format("{}-{}", stem_, ++chunks_), std::span(chunk_).first(used_));
    used_ = 0;
  }

 private:
  void fill(std::byte* to, size_t size, const void* sample) const {
    if (unit_bytes_ == 1) {
      std::memset(to, *static_cast<const uint8_t*>(sample), size);
      return;
    }
    std::memcpy(to, sample, unit_bytes_);
    for (size_t done = unit_bytes_; done < size; done *= 2)
      std::memcpy(to + done, to, std::min(done, size - done));
  }

  ZipWriter& zip_;
  std::string stem_;
  size_t unit_bytes_;
  std::vector<std::byte> chunk_;
  size_t used_ = 0;
  size_t chunks_ = 0;
  uint64_t position_ = 0;
};

class LogicWriter {
 public:
  LogicWriter(ZipWriter& zip, const SrMetadata& metadata)
      : chunks_(zip, metadata.logic_member, metadata.unit_bytes), sample_(metadata.unit_bytes) {}

  void add(const LogicBlock& block, uint64_t origin) {
    std::fill(sample_.begin(), sample_.end(), 0);
    rest_.clear();
    for (size_t bit = 0; bit < block.traces.size(); ++bit) {
      if (block.traces[bit].initial) flip(bit);
      if (!block.traces[bit].edges.empty()) rest_.push_back({block.traces[bit].edges, bit});
    }
    while (!rest_.empty()) {
      const auto first = std::min_element(
          rest_.begin(), rest_.end(), [](const Rest& a, const Rest& b) { return a.edges[0] < b.edges[0]; });
      chunks_.hold(sample_.data(), std::clamp(first->edges[0], block.begin, block.end) - origin);
      flip(first->bit);
      first->edges = first->edges.subspan(1);
      if (first->edges.empty()) rest_.erase(first);
    }
    chunks_.hold(sample_.data(), block.end - origin);
  }

  void finish() { chunks_.flush(); }

 private:
  struct Rest {
    std::span<const uint64_t> edges;
    size_t bit;
  };

  void flip(size_t bit) { sample_.at(bit / 8) ^= 1U << bit % 8; }

  ChunkWriter chunks_;
  std::vector<uint8_t> sample_;
  std::vector<Rest> rest_;
};

/// Holds each value until the next. Values may arrive before or after the digital samples of their time.
class AnalogWriter {
 public:
  AnalogWriter(ZipWriter& zip, const CaptureInfo& info, unsigned number)
      : info_(info), chunks_(zip, fmt::format("analog-1-{}", number), sizeof(float)) {}

  /// `origin` is the source's index of the first sample, and `samples` how many there are so far.
  void add(const AnalogTrace& trace, uint64_t origin, uint64_t samples) {
    const auto first_kept = static_cast<uint64_t>(
        std::llround(static_cast<double>(origin) * info_.analog_rate_hz / info_.sample_rate_hz));
    for (size_t i = 0; i < trace.values.size(); ++i) {
      const uint64_t index = std::max(trace.first_index + i, first_kept) - first_kept;
      waiting_.emplace_back(first_sample_of_value(info_, index), trace.values[i]);
    }
    for (; !waiting_.empty() && waiting_.front().first <= samples; waiting_.pop_front()) {
      if (value_) chunks_.hold(&*value_, waiting_.front().first);
      value_ = waiting_.front().second;
    }
  }

  /// A channel that stops early is filled with NaN, so that no check mistakes a held value for a measurement.
  void finish(uint64_t samples) {
    const float unknown = std::nanf("");
    if (value_) {
      const uint64_t grace = waiting_.empty() ? first_sample_of_value(info_, 2) : samples;
      chunks_.hold(&*value_, std::min(samples, chunks_.position() + grace));
    }
    chunks_.hold(&unknown, samples);
    chunks_.flush();
  }

 private:
  const CaptureInfo& info_;
  ChunkWriter chunks_;
  std::deque<std::pair<uint64_t, float>> waiting_;
  std::optional<float> value_;
};

SrMetadata layout_for(const CaptureInfo& info) {
  if (info.channels.empty() && info.analog_channels.empty()) throw RigError("the capture has no channels.");
  if (info.channels.size() > kMaxSampleBits || info.analog_channels.size() > kMaxAnalogChannels ||
      info.analog_rate_hz > info.sample_rate_hz) {
    throw RigError(
        fmt::format("a .sr file holds up to {} digital channels, and {} analog ones that are no faster.",
                    kMaxSampleBits, kMaxAnalogChannels));
  }
  SrMetadata metadata{.info = info, .unit_bytes = (info.channels.size() + 7) / 8};
  if (info.analog_rate_hz == 0) metadata.info.analog_rate_hz = info.sample_rate_hz;
  unsigned number = 0;
  while (metadata.bits.size() < info.channels.size()) metadata.bits.push_back(number++);
  while (metadata.analog_numbers.size() < info.analog_channels.size())
    metadata.analog_numbers.push_back(++number);
  return metadata;
}

uint64_t write_samples(ZipWriter& zip, const SrMetadata& metadata, CaptureSource& source) {
  std::optional<LogicWriter> logic;
  if (!metadata.bits.empty()) logic.emplace(zip, metadata);
  std::deque<AnalogWriter> analog;
  for (const unsigned number : metadata.analog_numbers) analog.emplace_back(zip, metadata.info, number);
  std::optional<uint64_t> origin;
  uint64_t samples = 0;
  for (LogicBlock block; source.next(block);) {
    if (!origin) origin = block.begin;
    if (block.begin != *origin + samples)
      throw RigError("the capture has a gap, which a .sr file cannot hold.");
    samples = block.end - *origin;
    if (samples > kMaxInflatedBytes / (metadata.unit_bytes + sizeof(float) * analog.size())) {
      throw RigError(
          fmt::format("the capture exceeds the limit of {} GiB of samples. Record for less time, or more "
                      "slowly.",
                      kMaxInflatedBytes >> 30));
    }
    if (logic) logic->add(block, *origin);
    for (size_t i = 0; i < std::min(analog.size(), block.analog.size()); ++i) {
      analog[i].add(block.analog[i], *origin, samples);
    }
  }
  if (logic) logic->finish();
  for (AnalogWriter& channel : analog) channel.finish(samples);
  return samples;
}

}  // namespace

uint64_t write_sr(const std::filesystem::path& path, CaptureSource& source,
                  const std::map<std::string, std::string>& attachments) {
  SrMetadata metadata = layout_for(source.info());
  write_atomically(path, [&](const std::filesystem::path& temporary) {
    ZipWriter zip(temporary, path.string());
    const auto add_text = [&](const std::string& name, std::string_view text) {
      zip.add(name, std::as_bytes(std::span(text)));
    };
    add_text("version", "2");
    metadata.samples = write_samples(zip, metadata, source);
    add_text("metadata", format_sr_metadata(metadata));
    for (const auto& [name, content] : attachments) add_text(name, content);
    zip.close();
  });
  return *metadata.samples;
}

}  // namespace oxirig
