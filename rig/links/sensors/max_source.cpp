#include "rig/links/sensors/max_source.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oxirig {
namespace {

using Event = SensorEvent::Kind;

constexpr unsigned kPartIdRegister = 0xFF;
constexpr uint8_t kResetBit = 0x40;
constexpr uint8_t kPowerReadyFlag = 0x01;
constexpr uint8_t kAmbientOverflowFlag = 0x20;
/// Pointers that stand still for this many periods belong to a chip that has stopped.
constexpr double kStallPeriods = 4;

}  // namespace

MaxSource::MaxSource(const Sensor& sensor, const std::map<std::string, size_t>& traces, double sample_rate_hz,
                     const SourceMemory& memory)
    : SensorSource(sensor, sample_rate_hz),
      scl_(traces.at("scl")),
      sda_(traces.at("sda")),
      decoder_(sample_rate_hz, [this](const I2cMessage& message) { hear(message); }),
      layout_(max_layout(sensor.chip)),
      registers_(memory),
      part_id_(recalled(memory, "part_id", 0xFF)),
      status_was_read_(memory.contains("status_read")),
      flowing_(memory.contains("samples_flow")),
      fifo_(layout_.depth, recalled(memory, "fifo_level", layout_.depth).value_or(0)) {
  reconfigure(false);
}

void MaxSource::remember(SourceMemory& memory) const {
  registers_.remember(memory);
  if (part_id_) memory["part_id"] = *part_id_;
  if (status_was_read_) memory["status_read"] = 1;
  if (flowing_) memory["samples_flow"] = 1;
  memory["fifo_level"] = std::floor(fifo_.least());
}

SensorSettings MaxSource::settings() const {
  SensorSettings settings = by_true_colour(chip_.settings);
  if (part_id_) settings["part_id"] = *part_id_;
  return settings;
}

void MaxSource::reconfigure(bool by_firmware) {
  const MaxConfiguration before = std::exchange(chip_, read_max_configuration(layout_, registers_));
  const auto setting = [&](const std::string& name) {
    return chip_.settings.contains(name) ? std::optional(chip_.settings.at(name)) : pinned(name);
  };
  nominal_rate_hz_ = setting("configured_rate_hz");
  if (nominal_rate_hz_) *nominal_rate_hz_ /= std::max(1.0, setting("sample_averaging").value_or(1));
  if (!by_firmware) return;
  if (note_change(before.settings, chip_.settings, *now_s_)) flowing_ = false;
  if (flowing_ && before.sampling == chip_.sampling) return;
  rate_.break_run();
  last_news_s_.reset();
}

/// 0 until something shows it.
double MaxSource::working_rate_hz() const {
  if (chip_.sampling == false) return 0;
  if (nominal_rate_hz_) return *nominal_rate_hz_;
  return rate_.seconds() > 0.25 ? rate_.estimate().value_or(Estimate()).value : 0;
}

void MaxSource::decode(const LogicBlock& block) {
  now_s_ = now_s_.value_or(seconds(block.begin));
  decoder_.feed(block.traces[scl_], block.traces[sda_], block.end);
  // A bus that has fallen silent loses samples too. A message that is under way gets the time to end.
  constexpr double kLongestMessageS = 0.05;
  pass_time(seconds(block.end) - kLongestMessageS);
  note(Event::broken_message, seconds(block.end), static_cast<double>(decoder_.broken() - broken_));
  broken_ = decoder_.broken();
}

void MaxSource::pass_time(double time_s) {
  if (time_s <= *now_s_) return;
  fifo_.elapse((time_s - *std::exchange(now_s_, time_s)) * working_rate_hz());
  count_lost(fifo_.take_lost());
}

/// What overflows before the firmware first reads is not held against it.
void MaxSource::count_lost(double samples) {
  if (samples == 0) return;
  rate_.break_run();
  if (!flowing_) return;
  note(Event::samples_lost, *now_s_, samples);
  unsettled_samples_ = std::ceil(fifo_.least());
}

void MaxSource::hear(const I2cMessage& message) {
  const double time_s = seconds(message.begin);
  if (message.address != sensor_.address) {
    const bool declared = std::ranges::count(sensor_.other_addresses, message.address) > 0;
    if (!message.acknowledged)
      note(declared ? Event::unacknowledged : Event::stranger_unacknowledged, time_s);
    return;
  }
  timings_.push_back({time_s, 8 / seconds(message.fastest_byte), seconds(message.shortest_low),
                      seconds(message.shortest_high)});
  if (!message.acknowledged || message.refused_bytes > 0) note(Event::unacknowledged, time_s);
  if (!message.acknowledged) return;
  ++exchanges_;
  pass_time(time_s);
  std::span<const uint8_t> bytes = message.bytes;
  if (!message.read && !bytes.empty()) {
    selected_ = bytes.front();
    bytes = bytes.subspan(1);
    if (!std::exchange(partial_, {}).empty()) {
      note(Event::read_broken_off, time_s);
      count_lost(1);
    }
  }
  for (; selected_ && !bytes.empty(); bytes = bytes.subspan(1)) {
    if (message.read && selected_ == layout_.data()) return data_read(bytes);
    message.read ? was_read(*selected_, bytes.front()) : written(*selected_, bytes.front());
    selected_ = std::min(*selected_ + 1, kPartIdRegister);
  }
}

void MaxSource::written(unsigned address, uint8_t value) {
  if (address == layout_.write_pointer || address == layout_.read_pointer()) {
    count_lost(fifo_.clear());
    read_pointer_ = address == layout_.read_pointer() ? std::optional(value % layout_.depth) : std::nullopt;
    write_pointer_.reset();
    rate_.break_run();
  }
  if (!layout_.is_setting(address)) return;
  if (address == layout_.mode && (value & kResetBit) != 0) {
    if (flowing_) note(Event::restart, *now_s_);
    registers_.reset();
    fifo_.clear();
    read_pointer_ = 0;
    flowing_ = false;
  } else {
    registers_.set(address, value);
  }
  reconfigure(true);
}

void MaxSource::was_read(unsigned address, uint8_t value) {
  if (address == 0) {
    status_read(value);
  } else if (address == kPartIdRegister) {
    part_id_ = value;
  } else if (address == layout_.overflow()) {
    fifo_.overflow_counter_shows(value % layout_.depth);
    count_lost(fifo_.take_lost());
  } else if (address == layout_.write_pointer) {
    write_pointer_ = value % layout_.depth;
    write_pointer_s_ = *now_s_;
    if (read_pointer_) pointers_read();
  } else if (address == layout_.read_pointer()) {
    if (std::exchange(read_pointer_, value % layout_.depth) == read_pointer_) return;
    rate_.break_run();
    if (write_pointer_ && *now_s_ - write_pointer_s_ < 0.005) pointers_read();
  } else if (layout_.is_setting(address) && registers_[address] != value &&
             !(address == layout_.mode && (value & kResetBit) != 0)) {
    registers_.set(address, value);
    reconfigure(false);
  }
}

void MaxSource::status_read(uint8_t value) {
  if (std::exchange(status_was_read_, true) && flowing_ && (value & kPowerReadyFlag) != 0)
    note(Event::restart, *now_s_);
  if (!layout_.is_30100 && (value & kAmbientOverflowFlag) != 0) note(Event::ambient_overflow, *now_s_);
  if ((value & layout_.ready_flags) != 0 && !reads_pointers_) fifo_.one_is_ready();
}

void MaxSource::pointers_read() {
  if (!std::exchange(reads_pointers_, true)) rate_.break_run();
  const double level =
      fifo_.pointers_show((*write_pointer_ + layout_.depth - *read_pointer_) % layout_.depth);
  count_lost(fifo_.take_lost());
  if (level == layout_.depth) return;
  if (std::exchange(last_made_, number_ + level) != last_made_ || !last_news_s_) {
    if (std::exchange(stalled_, false)) rate_.break_run();
    if (last_news_s_) rate_.add(write_pointer_s_, *last_made_);
    last_news_s_ = now_s_;
  } else if (flowing_ && (*now_s_ - *last_news_s_) * working_rate_hz() > kStallPeriods &&
             !std::exchange(stalled_, true)) {
    note(Event::stall, *last_news_s_);
  }
}

void MaxSource::data_read(std::span<const uint8_t> bytes) {
  std::vector<std::optional<SampleField>> words = chip_.words;
  if (words.empty()) {
    // The capture began after the chip was set up. Only three slots are read in nines.
    const bool nines =
        partial_.empty() && bytes.size() % 9 == 0 && (bytes.size() % 6 != 0 || last_sample_.size() == 9);
    words = {kRedField, kIrField};
    words.resize(static_cast<size_t>(std::clamp(pinned("sample_slots").value_or(nines ? 3 : 2), 1.0, 4.0)));
  }
  const double before = number_;
  for (const uint8_t byte : bytes) {
    partial_.push_back(byte);
    if (partial_.size() >= words.size() * layout_.word_bytes) take_sample(words);
  }
  write_pointer_.reset();
  if (!reads_pointers_ && number_ > before) time_by_reading(number_ - before);
}

void MaxSource::take_sample(const std::vector<std::optional<SampleField>>& words) {
  const bool stale = partial_ == last_sample_ || std::ranges::count(partial_, 0) == std::ssize(partial_);
  last_sample_ = std::exchange(partial_, {});
  const double rate_hz = working_rate_hz();
  if (!fifo_.take(stale) && rate_hz > 0) return note(Event::empty_read, *now_s_);
  if (read_pointer_) read_pointer_ = (*read_pointer_ + 1) % layout_.depth;
  flowing_ = true;

  // The samples that a loss came after are not set beside those that follow it.
  const bool unsettled = unsettled_samples_-- > 0;
  std::vector<FieldValue> values = {{kSampleNumberField, !unsettled, number_++}};
  const double taken_s = *now_s_ - (rate_hz > 0 ? (fifo_.least() + 1) / rate_hz : 0);
  if (rate_hz > 0) values.push_back({kEarliestTimeField, true, *now_s_ - (fifo_.most() + 1) / rate_hz});
  for (size_t i = 0; i < words.size(); ++i) {
    uint32_t word = 0;
    for (size_t byte = 0; byte < layout_.word_bytes; ++byte)
      word = word << 8 | last_sample_[i * layout_.word_bytes + byte];
    word &= layout_.full_scale;
    if (!words[i]) continue;
    // A short pulse leaves the lowest three bits empty.
    if (word >= layout_.full_scale - 7) note(Event::clipped, taken_s);
    values.push_back({*words[i], true, static_cast<double>(word)});
  }
  emit(taken_s, std::move(values));
}

/// Firmware that never looks at the pointers keeps step with the chip, but for where it falls behind or
/// catches up.
void MaxSource::time_by_reading(double samples) {
  const double due = (*now_s_ - last_news_s_.value_or(*now_s_)) * working_rate_hz();
  const bool out_of_step = due > 0 && std::abs(due - samples) > 1 + 0.15 * (samples - 1);
  const bool catching_up = due > 0 && due < 0.25 * samples;
  last_news_s_ = now_s_;
  if (out_of_step) rate_.break_run();
  if (!out_of_step && !catching_up) rate_.add(*now_s_, number_ - samples);
}

}  // namespace oxirig
