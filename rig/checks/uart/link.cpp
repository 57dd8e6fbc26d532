// Whether every frame that the board should send arrives, once and whole.
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "rig/checks/tally.h"
#include "rig/checks/uart/link_diagnosis.h"
#include "rig/checks/uart/silent_line.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/checks/uart_tap.h"

namespace oxirig {
namespace {

struct LinkSettings {
  std::optional<size_t> sequence;
  double modulus = 0;
  double frame_rate_hz =
      0;                 ///< of the frames that carry the sequence number, or of all; 0 where it is not fixed
  double max_gap_s = 0;  ///< 0 where silence is no fault
};

class LinkCheck : public Check {
 public:
  LinkCheck(const LinkSettings& settings, const Board& board, const Conditions& conditions)
      : settings_(settings),
        board_(board),
        conditions_(conditions),
        last_frame_s_(conditions.start_s),
        version_field_(board.uart->field("version")) {}

  void feed(const Signals& signals) override {
    until_s_ = signals.until_s;
    if (signals.frame_counts.frames == 0 && signals.logic != nullptr && conditions_.uart == UartSource::pin)
      line_.feed(*signals.logic, conditions_.digital.at("tx"));
    for (const Frame& frame : signals.frames) {
      if (version_field_ && frame.find(*version_field_) != nullptr && frames_ > 0) ++banners_;
      const FieldValue* sequence = settings_.sequence ? frame.find(*settings_.sequence) : nullptr;
      if (settings_.sequence && (sequence == nullptr || !sequence->valid)) continue;
      const double numbered = sequence != nullptr ? skipped_numbers(frame, sequence->number) : 0;
      missing_.add(last_frame_s_, numbered > 0 ? numbered : lost_in_silence(frame.time_s));
      last_frame_s_ = frame.time_s;
      if (sequence != nullptr) last_values_ = frame.values;
      ++frames_;
    }
    counts_ = signals.frame_counts;
    malformed_.add(malformed_.count() > 0 ? until_s_ : counts_.first_malformed_s.value_or(0),
                   static_cast<double>(counts_.malformed) - malformed_.count());
    pin_decoder_ = signals.pin_decoder;
  }

  void report(Findings& findings) const override {
    const auto unreadable = without_uart(board_, conditions_);
    const Reading silent = Reading::missing(why_silent());
    // A board that sends only changes has every right to be quiet.
    const bool may_be_quiet = board_.averaging.on_change && counts_.bad_bytes == 0;
    const auto add = [&](const char* name, const Reading& reading) {
      findings.add(name, unreadable.value_or(frames_ > 0 || may_be_quiet ? reading : silent));
    };
    Tally missing = missing_;
    missing.add(last_frame_s_, lost_in_silence(until_s_));
    const Reading unnumbered = Reading::not_applicable("the frames have no sequence number");
    const Reading lost = frames_ == 0 && missing.count() == 0 ? silent : missing.reading();
    findings.add("frames_missing",
                 unreadable.value_or(settings_.sequence || settings_.max_gap_s > 0 ? lost : unnumbered));
    add("frames_repeated", settings_.sequence ? repeated_.reading() : unnumbered);
    add("frames_malformed", malformed_.reading());
    add("frame_rate_hz", frame_rate());
    add("sequence_wraps", settings_.sequence ? Reading::of(wraps_) : unnumbered);
    add("sequence_slips", settings_.sequence ? slips() : unnumbered);
    add("unasked_banners", Reading::of(banners_));
    doubt_the_analyzer(findings);
    findings.add("baud", unreadable ? *unreadable : baud());
  }

 private:
  std::string why_silent() const {
    if (!counts_.unknown_line.empty()) return fmt::format("{} '{}'", kUnknownText, counts_.unknown_line);
    if (auto seen = line_.what_is_wrong(board_.uart->line, conditions_.sample_s())) return std::move(*seen);
    return counts_.bad_bytes > 0 ? "bytes came, but no frame, as at a wrong baud rate or framing"
                                 : "the UART sent nothing";
  }

  /// A number that jumps is a lost frame only if time is missing too, and one that stands still is a repeat
  /// only if the values do.
  void note_if_slip(const Frame& frame, double from, double to, double step) {
    const auto same = [](const FieldValue& one, const FieldValue& other) {
      return one.number == other.number;
    };
    const bool repeats = std::ranges::equal(frame.values, last_values_, same);
    const double periods = (frame.time_s - last_frame_s_) * settings_.frame_rate_hz;
    const double blur = conditions_.uart_latency_s * settings_.frame_rate_hz;
    const bool in_time = settings_.frame_rate_hz > 0 &&
                         (step <= 0 ? periods > 0.5 - blur && periods < 1.5 + blur
                                    : step > std::max(periods, 1.0) + blur + 0.5 && periods < 3.5 + blur);
    if (repeats || !in_time) return;
    if (slips_.count() == 0) first_slip_ = fmt::format("from {:.0f} to {:.0f}", from, to);
    slips_.add(frame.time_s);
    if (step > 2 && step < settings_.frame_rate_hz) leaps_.add(frame.time_s);
  }

  /// Where the numbers leap just as the pins lose their step, time is missing from the capture itself.
  void doubt_the_analyzer(Findings& findings) const {
    if (conditions_.uart != UartSource::pin || leaps_.count() == 0 || leaps_.count() != slips_.count())
      return;
    const auto is_upset_at = [&](const std::pair<std::string, Reading>& entry, double time_s) {
      const std::vector<Moment>& history = entry.second.history;
      return entry.first.ends_with("_us") && history.size() > 1 &&
             std::abs(history.back().time_s - time_s) < 4 / settings_.frame_rate_hz &&
             std::abs(history.back().value - history.front().value) > 0.01 * std::abs(history.front().value);
    };
    const Reading leaps = leaps_.reading();
    for (const Moment& leap : leaps.history) {
      if (std::ranges::none_of(findings.readings,
                               [&](const auto& entry) { return is_upset_at(entry, leap.time_s); }))
        continue;
      findings.rig_doubts.push_back(fmt::format(
          "At {:.3f} s the pins lose their step and the frames' numbers leap ahead, with no time between. "
          "The analyzer has lost samples: lower its rate, or give it a USB port of its own.",
          leap.time_s - conditions_.start_s));
      return;
    }
  }

  Reading slips() const {
    Reading reading = slips_.reading();
    reading.note = first_slip_;
    // Through a port, single frames have no time, but all of them together do.
    const double due = (until_s_ - conditions_.start_s) * settings_.frame_rate_hz;
    const double doubt = 4 + 0.003 * due + 2 * conditions_.uart_latency_s * settings_.frame_rate_hz;
    if (reading.value == 0 && due > 0 && static_cast<double>(frames_) + missing_.count() > due + doubt &&
        missing_.count() > doubt)
      return Reading::of(missing_.count());
    return reading;
  }

  double skipped_numbers(const Frame& frame, double number) {
    const double time_s = frame.time_s;
    const std::optional<double> last = std::exchange(last_number_, number);
    if (!last) return 0;
    double step = number - *last;
    if (settings_.modulus > 0) step -= settings_.modulus * std::floor(step / settings_.modulus + 0.25);
    if (step <= 0 || (settings_.modulus > 0 && number > settings_.modulus)) repeated_.add(time_s);
    if (step > 0 && number < *last) ++wraps_;
    if (step != 1) note_if_slip(frame, *last, number, step);
    return std::max(0.0, step - 1);
  }

  /// Silence counts up to either end of the capture, where no sequence number can show a loss.
  double lost_in_silence(double time_s) const {
    const double beyond_s = time_s - last_frame_s_ - settings_.max_gap_s - conditions_.uart_latency_s;
    if (settings_.max_gap_s == 0 || beyond_s <= 0) return 0;
    return std::ceil(beyond_s *
                     (settings_.frame_rate_hz > 0 ? settings_.frame_rate_hz : 1 / settings_.max_gap_s));
  }

  Reading frame_rate() const {
    const double seconds = until_s_ - conditions_.start_s;
    if (seconds <= 0) return Reading::missing("no time has passed");
    const double rate_hz = static_cast<double>(frames_) / seconds;
    return Reading::of(rate_hz, std::hypot(0.6, rate_hz * conditions_.uart_latency_s / 10) / seconds);
  }

  Reading baud() const {
    if (conditions_.uart != UartSource::pin) return Reading::not_applicable("TX is not on the analyzer");
    const auto measured = pin_decoder_ != nullptr ? pin_decoder_->measured_baud() : std::nullopt;
    if (!measured && board_.averaging.on_change)
      return {.state = Reading::State::not_applicable,
              .note = "the board has had nothing new to send",
              .for_now = true};
    if (!measured) return Reading::missing("too few characters to time");
    return Reading::of(measured->baud, std::hypot(measured->uncertainty,
                                                  measured->baud * conditions_.timebase_uncertainty()));
  }

  LinkSettings settings_;
  const Board& board_;
  const Conditions& conditions_;
  const UartDecoder* pin_decoder_ = nullptr;
  FrameCounts counts_;
  uint64_t frames_ = 0;
  double until_s_ = 0;
  double last_frame_s_;
  std::optional<size_t> version_field_;
  double banners_ = 0;
  SilentLine line_;
  std::optional<double> last_number_;
  std::vector<FieldValue> last_values_;
  Tally slips_;
  Tally leaps_;  ///< the slips that go forward, by less than a second
  std::string first_slip_;
  double wraps_ = 0;
  Tally missing_;
  Tally repeated_;
  Tally malformed_;
};

}  // namespace

CheckRecipe link_check(const Setting& table, const Board& board) {
  table.only({"name", "sequence", "frame_rate", "max_gap"});
  LinkSettings settings{.sequence = frame_field(table, "sequence", "sequence", board)};
  if (settings.sequence) settings.modulus = board.uart->fields[*settings.sequence].modulus;
  if (table.has("frame_rate")) {
    settings.frame_rate_hz = board.resolve(table["frame_rate"]).quantity("Hz", 1e-3, 1e6);
    // A capture can cut one frame at each end, and another kind of frame can hold one up.
    settings.max_gap_s = 3.5 / settings.frame_rate_hz;
  }
  if (table.has("max_gap")) settings.max_gap_s = board.resolve(table["max_gap"]).quantity("s", 1e-6, 3600);
  return {.measurements = {{"frames_missing", {}},
                           {"frames_repeated", {}},
                           {"frames_malformed", {}},
                           {"frame_rate_hz", {"Hz"}},
                           {"sequence_wraps", {}},
                           {"sequence_slips", {}},
                           {"unasked_banners", {}},
                           {"baud", {"baud"}}},
          .start =
              [settings, &board](const Conditions& conditions) {
                return std::make_unique<LinkCheck>(settings, board, conditions);
              },
          .diagnose =
              [baud = board.uart->line.baud](const StepRecord& step) { return diagnose_link(step, baud); }};
}

}  // namespace oxirig
