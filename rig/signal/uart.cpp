#include "rig/signal/uart.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "rig/base/errors.h"
#include "rig/signal/baud_meter.h"

namespace oxirig {
namespace {

constexpr uint64_t kLeadInCharacters = 32;
/// How far from nominal the bit time is followed. No real receiver reads a line that is further off.
constexpr double kMaxBitTimeShift = 0.05;

/// Through a signed integer, which is one instruction.
double samples_between(uint64_t from, uint64_t to) {
  return static_cast<double>(static_cast<int64_t>(to - from));
}

/// An edge, and the bit that it begins. The start bit is bit 0.
struct BitEdge {
  uint64_t sample = 0;
  int bit = 0;
};

struct PartCharacter {
  uint64_t start = 0;
  BitEdge anchor;               ///< the last edge that fell on a bit boundary
  BitEdge first_rise;           ///< bit 0 until there is one
  std::array<BitEdge, 2> last;  ///< fall and rise
  unsigned levels = 0;          ///< of each bit, if no more edges come
  bool regular = true;          ///< every edge fell on a bit boundary
};

}  // namespace

/// Works edge by edge, never bit by bit. Levels are those of an upright line: high is idle.
struct UartDecoder::State {
  State(const UartSettings& uart, double sample_rate_hz)
      : settings(uart),
        rate_hz(sample_rate_hz),
        nominal_bit(sample_rate_hz / uart.baud),
        stop_bit(1 + uart.data_bits + (uart.parity == Parity::none ? 0 : 1)),
        character_bits(uart.bits_per_character()),
        glitch_samples(nominal_bit / 4),
        bits_per_sample(1 / nominal_bit),
        slack_bits(0.25 + bits_per_sample) {}

  /// In bits from the start of the current or last character.
  double position(uint64_t sample) const {
    return part.anchor.bit + samples_between(part.anchor.sample, sample) * bits_per_sample;
  }

  /// Whether a run of so many bits cannot have been miscounted, and so is fit to measure by.
  bool countable(double bits) const { return bits * doubt + bits_per_sample < 0.5; }

  /// Holds each edge back until the next shows that it is not half of a glitch.
  void take(uint64_t edge, std::vector<UartByte>& bytes) {
    if (held && samples_between(*held, edge) <= glitch_samples) {
      drop_glitch(*held, bytes);
      held.reset();
      return;
    }
    if (held) accept(*held, bytes);
    held = edge;
  }

  void drop_glitch(uint64_t sample, std::vector<UartByte>& bytes) {
    advance(sample, bytes);
    ++glitches;
    part.regular = false;
    if (!reading && high && !doubtful_start) doubtful_start = sample;
  }

  /// Settles whatever is certain once it is known that no edge comes before `sample`.
  void advance(uint64_t sample, std::vector<UartByte>& bytes) {
    if (reading && position(sample) >= stop_bit + 0.5) complete(bytes);
    if (doubtful_start && samples_between(*doubtful_start, sample) >= nominal_bit / 2) {
      doubtful_start.reset();
      count_error(frame_errors);
    }
  }

  void accept(uint64_t edge, std::vector<UartByte>& bytes) {
    advance(edge, bytes);
    high = !high;
    if (reading) {
      place(edge);
    } else if (!high) {
      begin(edge);
    }
    last_edge = edge;
  }

  void begin(uint64_t edge) {
    if (!in_step && samples_between(last_edge, edge) * bits_per_sample > stop_bit + 0.5) in_step = true;
    if (after_clean && doubt < kMaxBitTimeShift && std::abs(position(edge) - character_bits) < 0.5) {
      meter.add_succession(character_bits, samples_between(part.start, edge));
    }
    part = {.start = edge, .anchor = {edge, 0}};
    reading = true;
    after_clean = false;
    doubtful_start.reset();  // it was this edge, bouncing
  }

  void place(uint64_t edge) {
    const double at = position(edge);
    const double shifted = at + 0.5;
    const BitEdge placed{edge, static_cast<int>(shifted)};
    if (placed.bit == 0) {
      reading = false;
      count_error(frame_errors);
      return;
    }
    part.levels ^= ~0U << placed.bit;
    const double drift = samples_between(part.start, edge) * bits_per_sample - placed.bit;
    if (placed.bit == part.anchor.bit || std::abs(at - placed.bit) > slack_bits ||
        std::abs(drift) > slack_bits + kMaxBitTimeShift * placed.bit) {
      part.regular = false;
      return;
    }
    if (!countable(placed.bit - part.anchor.bit)) part.regular = false;
    part.anchor = placed;
    part.last[high ? 1 : 0] = placed;
    if (part.first_rise.bit == 0) part.first_rise = placed;
  }

  UartByte data() const {
    return {.time_s = static_cast<double>(part.start) / rate_hz,
            .value = static_cast<uint16_t>(part.levels >> 1 & ((1U << settings.data_bits) - 1))};
  }

  void complete(std::vector<UartByte>& bytes) {
    UartByte byte = data();
    byte.frame_error = (part.levels >> stop_bit & 1) == 0;
    if (settings.parity != Parity::none) {
      const bool odd = std::popcount(part.levels & ((1U << stop_bit) - 1)) % 2 == 1;
      byte.parity_error = odd != (settings.parity == Parity::odd);
    }
    if (byte.frame_error) count_error(frame_errors);
    if (byte.parity_error) count_error(parity_errors);
    bytes.push_back(byte);
    reading = false;
    // Without a pause before it, the first character may be the halves of two.
    after_clean = part.regular && !byte.frame_error && (in_step || characters > 0);
    if (after_clean) measure();
    if (++characters == kLeadInCharacters) in_step = true;
  }

  void measure() {
    const auto& [fall, rise] = part.last;
    if (fall.bit > 0) meter.add_span(fall.bit, samples_between(part.start, fall.sample));
    meter.add_span(rise.bit - part.first_rise.bit, samples_between(part.first_rise.sample, rise.sample));
    if ((characters < 64 || characters % 64 == 0) && measured_within(0.015)) {
      bits_per_sample = 1 / std::clamp(meter.coarse_samples_per_bit(), nominal_bit * (1 - kMaxBitTimeShift),
                                       nominal_bit * (1 + kMaxBitTimeShift));
      doubt = 3 * meter.uncertainty() * bits_per_sample;
    }
  }

  bool measured_within(double fraction) const {
    return !meter.empty() && meter.uncertainty() < fraction * nominal_bit;
  }

  void count_error(uint64_t& counter) {
    ++counter;
    if (in_step) return;
    ++lead_in_errors;
    meter = {};  // what it holds came from characters that were cut in the wrong places
    if (lead_in_errors >= kLeadInCharacters) in_step = true;
  }

  UartSettings settings;
  double rate_hz;
  double nominal_bit;  ///< in samples
  int stop_bit;
  double character_bits;
  double glitch_samples;
  double bits_per_sample;           ///< as measured so far
  double slack_bits;                ///< how far from a bit boundary an edge may fall
  double doubt = kMaxBitTimeShift;  ///< the relative error that `bits_per_sample` may still have

  bool started = false;
  bool high = true;
  bool reading = false;
  bool in_step = false;
  bool after_clean = false;
  uint64_t last_edge = 0;
  uint64_t end = 0;
  std::optional<uint64_t> held;
  std::optional<uint64_t> doubtful_start;
  PartCharacter part;
  BaudMeter meter;

  uint64_t characters = 0;
  uint64_t frame_errors = 0;
  uint64_t parity_errors = 0;
  uint64_t lead_in_errors = 0;
  uint64_t glitches = 0;
};

UartDecoder::UartDecoder(const UartSettings& settings, double sample_rate_hz) {
  if (settings.data_bits < 5 || settings.data_bits > 9 || !(settings.baud > 0) || !(sample_rate_hz > 0)) {
    throw InputError("a UART needs 5 to 9 data bits, and a baud rate and a sample rate above zero.");
  }
  state_ = std::make_unique<State>(settings, sample_rate_hz);
}

UartDecoder::UartDecoder(UartDecoder&&) noexcept = default;
UartDecoder& UartDecoder::operator=(UartDecoder&&) noexcept = default;
UartDecoder::~UartDecoder() = default;

void UartDecoder::feed(const Trace& trace, uint64_t end, std::vector<UartByte>& bytes) {
  State& state = *state_;
  if (!state.started) {
    state.started = true;
    state.high = trace.initial != state.settings.inverted;
    // A trace does not say where it begins, so no idle time is assumed before what it shows.
    state.last_edge = trace.edges.empty() ? end : trace.edges.front();
  }
  for (const uint64_t edge : trace.edges) state.take(edge, bytes);
  if (state.held && samples_between(*state.held, end) > state.glitch_samples) {
    state.accept(*state.held, bytes);
    state.held.reset();
  }
  state.advance(state.held.value_or(end), bytes);
  state.end = end;
}

void UartDecoder::finish(std::vector<UartByte>& bytes) {
  State& state = *state_;
  if (state.held) state.accept(*state.held, bytes);
  state.held.reset();
  state.advance(state.end, bytes);
  if (state.reading && state.position(state.end) > state.settings.data_bits + 0.5)
    bytes.push_back(state.data());
  state.reading = false;
}

uint64_t UartDecoder::frame_errors() const { return state_->frame_errors; }
uint64_t UartDecoder::parity_errors() const { return state_->parity_errors; }
uint64_t UartDecoder::lead_in_errors() const { return state_->lead_in_errors; }
uint64_t UartDecoder::glitches() const { return state_->glitches; }

std::optional<BaudEstimate> UartDecoder::measured_baud() const {
  if (!state_->measured_within(0.01)) return std::nullopt;
  const double samples_per_bit = state_->meter.samples_per_bit();
  const double baud = state_->rate_hz / samples_per_bit;
  return BaudEstimate{baud, baud * state_->meter.uncertainty() / samples_per_bit};
}

}  // namespace oxirig
