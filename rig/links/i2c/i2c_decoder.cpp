#include "rig/links/i2c/i2c_decoder.h"

#include <algorithm>
#include <utility>

namespace oxirig {
namespace {

constexpr double kSpikeS = 50e-9;
/// Well short of the 260 ns for which even a 1 MHz master holds a start.
constexpr double kHoldS = 130e-9;
constexpr size_t kLongestMessage = 65536;
/// Four samples in a period of a 400 kHz clock.
constexpr double kSafeRateHz = 1.6e6;

}  // namespace

I2cDecoder::I2cDecoder(double sample_rate_hz, Listener listener)
    : sample_rate_hz_(sample_rate_hz),
      listener_(std::move(listener)),
      spike_samples_(static_cast<uint64_t>(kSpikeS * sample_rate_hz)),
      hold_samples_(static_cast<uint64_t>(kHoldS * sample_rate_hz)) {}

void I2cDecoder::take(const Trace& trace, Line& line) {
  if (!begun_) line.level = trace.initial;
  for (const uint64_t edge : trace.edges) {
    if (!line.edges.empty() && edge - line.edges.back() <= spike_samples_) {
      line.edges.pop_back();
      ++spikes_;
    } else {
      line.edges.push_back(edge);
    }
  }
}

void I2cDecoder::feed(const Trace& scl, const Trace& sda, uint64_t end) {
  take(scl, scl_);
  take(sda, sda_);
  begun_ = true;
  end_ = end;
  // The last edges may yet turn out to begin a spike.
  follow(end - std::min(end, spike_samples_));
}

void I2cDecoder::finish() {
  follow(end_ + hold_samples_ + 1);
  if (in_message_) end_message(end_, true);
}

void I2cDecoder::follow(uint64_t until) {
  scl_.edges.push_back(UINT64_MAX);
  sda_.edges.push_back(UINT64_MAX);
  auto clock = scl_.edges.begin();
  auto data = sda_.edges.begin();
  while (std::min(*clock, *data) < until) {
    // Within one sample, SDA is taken to have moved while SCL was low.
    if (*clock < *data || (*clock == *data && scl_.level)) {
      clock_edge(*clock++);
    } else {
      data_edge(*data++);
    }
  }
  if (condition_at_ && until - *condition_at_ > hold_samples_) settle_condition();
  scl_.edges.erase(scl_.edges.begin(), clock);
  sda_.edges.erase(sda_.edges.begin(), data);
  scl_.edges.pop_back();
  sda_.edges.pop_back();
}

void I2cDecoder::data_edge(uint64_t at) {
  if (condition_at_) settle_condition();
  sda_.level = !sda_.level;
  if (scl_.level) condition_at_ = at;
}

void I2cDecoder::clock_edge(uint64_t at) {
  if (condition_at_ && in_message_ && at - *condition_at_ <= hold_samples_) condition_at_.reset();
  if (condition_at_) settle_condition();
  scl_.level = !scl_.level;
  const uint64_t width = at - std::exchange(clock_edge_at_, at);
  if (scl_.level) {
    ++periods_;
    short_periods_ += at - std::exchange(last_rise_, at) < 4 ? 1 : 0;
  }
  if (!in_message_) return;
  if (scl_.level) {
    message_.shortest_low = std::min(message_.shortest_low, width);
    message_.longest_low = std::max(message_.longest_low, width);
    clock_in(at);
  } else if (bits_ > 0 || has_address_) {
    message_.shortest_high = std::min(message_.shortest_high, width);
  }
}

void I2cDecoder::clock_in(uint64_t at) {
  if (bits_ == 0) byte_began_ = at;
  shifted_ = shifted_ << 1 | (sda_.level ? 1 : 0);
  if (++bits_ < 9) return;
  bits_ = 0;
  message_.fastest_byte = std::min(message_.fastest_byte, at - byte_began_);
  const auto byte = static_cast<uint8_t>(shifted_ >> 1);
  if (!std::exchange(has_address_, true)) {
    message_.address = byte >> 1;
    message_.read = (byte & 1) != 0;
    message_.acknowledged = !sda_.level;
    return;
  }
  message_.bytes.push_back(byte);
  if (!message_.read && sda_.level) ++message_.refused_bytes;
  if (message_.bytes.size() == kLongestMessage) end_message(at, true);
}

void I2cDecoder::settle_condition() {
  const uint64_t at = *std::exchange(condition_at_, std::nullopt);
  const bool repeated = in_message_;
  if (in_message_) end_message(at, false);
  if (sda_.level) return;
  std::vector<uint8_t> room = std::move(message_.bytes);
  room.clear();
  message_ = {.begin = at, .repeated_start = repeated, .bytes = std::move(room)};
  in_message_ = true;
  has_address_ = false;
  bits_ = 0;
}

void I2cDecoder::end_message(uint64_t at, bool cut) {
  in_message_ = false;
  message_.end = at;
  message_.cut = cut;
  // A stop or a repeated start has one rise of the clock before it.
  message_.broken = !cut && bits_ > 1;
  ++(message_.broken ? broken_ : whole_);
  if (has_address_) listener_(message_);
}

bool I2cDecoder::undersampled() const {
  if (periods_ < 16) return false;
  // A clock far beyond the sample rate passes for a slower one, but then its messages do not hold together.
  return 4 * short_periods_ > periods_ ||
         (sample_rate_hz_ < kSafeRateHz && broken_ > 2 && 10 * broken_ > whole_);
}

}  // namespace oxirig
