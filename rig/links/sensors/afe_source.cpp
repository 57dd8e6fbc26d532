#include "rig/links/sensors/afe_source.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace oxirig {
namespace {

constexpr unsigned kFirstResultRegister = 0x2A;
constexpr unsigned kDiagnosticsRegister = 0x30;
constexpr double kAfeFullScale = 1 << 21;
/// Fewer pulses of ADC_RDY may be noise on a pin that is not connected.
constexpr double kEnoughReadyPulses = 8;
constexpr double kStallAfterPeriods = 2.5;

}  // namespace

AfeSource::AfeSource(const Sensor& sensor, const std::map<std::string, size_t>& traces, double sample_rate_hz,
                     const SourceMemory& memory)
    : SensorSource(sensor, sample_rate_hz),
      decoder_({traces.at("sclk"), traces.at("mosi"), traces.at("miso"), traces.at("cs")}, 0,
               [this](const SpiByte& byte) { hear(byte); }),
      registers_(memory),
      settings_(read_afe_settings(registers_, sensor.chip == "afe4400")),

      flowing_(memory.contains("samples_flow")) {
  if (const auto reading = recalled(memory, "spi_read", 1)) reading_ = *reading != 0;
  // A pulse lasts 250 ns, which a slower analyzer sees only now and then.
  if (traces.contains("adc_rdy") && sample_rate_hz >= 5e6) ready_trace_ = traces.at("adc_rdy");
}

void AfeSource::remember(SourceMemory& memory) const {
  registers_.remember(memory);
  if (reading_) memory["spi_read"] = *reading_ ? 1 : 0;
  if (flowing_) memory["samples_flow"] = 1;
}

std::optional<double> AfeSource::nominal_rate_hz() const {
  const auto found = settings_.find("configured_rate_hz");
  return found != settings_.end() ? found->second : pinned("configured_rate_hz");
}

/// 0 until something shows it.
double AfeSource::period_s() const {
  if (const auto rate = rate_.estimate(); rate && ready_pulses_ >= kEnoughReadyPulses) return 1 / rate->value;
  if (nominal_rate_hz() > 0) return 1 / *nominal_rate_hz();
  return first_gaps_s_.size() < 5 ? 0 : first_gaps_s_[first_gaps_s_.size() / 2];
}

std::string AfeSource::why_untimed() const {
  if (ready_pulses_ >= kEnoughReadyPulses || single_steps_ >= 0.8 * (rounds_ - 1)) return "";
  return "the firmware does not read in step with the chip, and the analyzer does not see ADC_RDY";
}

void AfeSource::decode(const LogicBlock& block) {
  if (ready_trace_) time_ready_pulses(block.traces[*ready_trace_]);
  decoder_.feed(block);
  const double now_s = seconds(block.end);
  note(SensorEvent::Kind::broken_message, now_s, static_cast<double>(decoder_.broken() - broken_));
  broken_ = decoder_.broken();

  if (last_ready_s_ && (now_s - *last_ready_s_) * nominal_rate_hz().value_or(0) > kStallAfterPeriods)
    note_stall();

  constexpr double kLongestRoundS = 0.02;
  if (round_s_ && now_s - *round_s_ > kLongestRoundS) end_round();
  if (round_s_ || !last_round_s_ || period_s() == 0) return;
  const double silent = std::floor((now_s - *last_round_s_ - kLongestRoundS) / period_s());
  note(SensorEvent::Kind::samples_lost, *last_round_s_, silent - lost_in_silence_);
  lost_in_silence_ = std::max(lost_in_silence_, silent);
}

void AfeSource::note_stall() {
  if (flowing_ && ready_pulses_ >= kEnoughReadyPulses && !std::exchange(stalled_, true))
    note(SensorEvent::Kind::stall, *last_ready_s_);
}

void AfeSource::time_ready_pulses(const Trace& trace) {
  for (size_t i = trace.initial ? 1 : 0; i < trace.edges.size(); i += 2) {
    const double time_s = seconds(trace.edges[i]);
    if (++ready_pulses_ == 1) rate_ = {};
    const double periods = (time_s - last_ready_s_.value_or(time_s)) * nominal_rate_hz().value_or(0);
    if (periods > kStallAfterPeriods) {
      note_stall();
      rate_.break_run();
    }
    last_ready_s_ = time_s;
    stalled_ = false;
    rate_.add(time_s, ready_number_++);
  }
}

void AfeSource::hear(const SpiByte& byte) {
  if (byte.cut) return;
  const double time_s = seconds(byte.end);
  mosi_ = mosi_ << 8 | byte.mosi;
  miso_ = miso_ << 8 | byte.miso;
  if (byte.place % 4 != 3) return;
  timings_.push_back({time_s, 7 / seconds(byte.samples)});
  ++exchanges_;
  const unsigned address = mosi_ >> 24;
  const uint32_t value = mosi_ & 0xFFFFFF;
  if (address >= kFirstResultRegister && address < kDiagnosticsRegister) {
    if (reading_ == false) return note(SensorEvent::Kind::empty_read, time_s);
    result_read(address - kFirstResultRegister, miso_, time_s);
  } else if (address == 0 || (address < kFirstResultRegister && !reading_.value_or(value == 0))) {
    written(address, value, time_s);
  }
}

void AfeSource::written(unsigned address, uint32_t value, double time_s) {
  constexpr uint32_t kAfeResetBit = 8;
  if (address == 0) reading_ = (value & 1) != 0;
  if (address == 0 && (value & kAfeResetBit) == 0) return;
  end_round();
  if (address == 0) {
    if (std::exchange(flowing_, false)) note(SensorEvent::Kind::restart, time_s);
    registers_.reset();
    reading_ = false;
  } else {
    registers_.set(address, value);
  }
  const SensorSettings before =
      std::exchange(settings_, read_afe_settings(registers_, sensor_.chip == "afe4400"));
  if (!note_change(before, settings_, time_s)) return;
  flowing_ = false;
  last_round_s_.reset();
  last_ready_s_.reset();
}

void AfeSource::result_read(size_t result, uint32_t word, double time_s) {
  // A capture may begin within a round, whose rest must not be joined to the next.
  const double pause_s = time_s - std::exchange(last_read_s_, time_s);
  if (round_[result] || (rounds_ < 2 && pause_s > std::max(period_s() / 2, 100e-6)) ||
      (period_s() > 0 && pause_s > 0.75 * period_s()))
    end_round();
  round_s_ = round_s_.value_or(time_s);
  round_[result] = static_cast<double>((word & 0x3FFFFF) ^ 0x200000) - kAfeFullScale;
}

/// 0 for the same results again.
double AfeSource::periods_since_last_round() {
  if (!last_round_s_) return 1;
  const double gap_s = *round_s_ - *last_round_s_;
  const bool same = round_ == last_results_;
  if (!same && first_gaps_s_.size() < 15)
    first_gaps_s_.insert(std::ranges::lower_bound(first_gaps_s_, gap_s), gap_s);
  const double periods = period_s() > 0 ? gap_s / period_s() : 1;
  // A read that is late in its period still gets that period's result, and the next then comes early.
  return same && periods < 0.75 ? 0 : std::max(1.0, std::floor(periods + 0.25));
}

void AfeSource::end_round() {
  if (!round_s_) return;
  const double periods = periods_since_last_round();
  const double time_s = *std::exchange(round_s_, std::nullopt);
  const Results results = last_results_ = std::exchange(round_, {});
  if (periods == 0) return note(SensorEvent::Kind::empty_read, time_s);

  note(SensorEvent::Kind::samples_lost, time_s, periods - 1 - std::exchange(lost_in_silence_, 0));
  ++rounds_;
  single_steps_ += periods == 1 ? 1 : 0;
  number_ += periods;
  if (periods > 1 && ready_pulses_ == 0) rate_.break_run();
  if (ready_pulses_ == 0) rate_.add(time_s, number_);
  last_round_s_ = time_s;
  flowing_ = true;

  std::vector<FieldValue> values;
  for (const size_t colour : {kRedField, kIrField}) {
    const std::optional<double>& lit = results[2 * colour];
    const std::optional<double>& net = results[4 + colour];
    if (!lit && !net) continue;
    values.push_back({colour, true, net ? *net : *lit - results[2 * colour + 1].value_or(0)});
    if (lit) values.push_back({kLitRedField + colour, true, *lit});
    // The amplifier saturates a little before the converter does.
    if (std::abs(lit.value_or(net.value_or(0))) > 0.995 * kAfeFullScale)
      note(SensorEvent::Kind::clipped, time_s);
  }
  if (!values.empty()) emit(time_s, std::move(values));
}

}  // namespace oxirig
