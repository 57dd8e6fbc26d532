// Whether every frame that the board should send arrives, once and whole.
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "rig/checks/judge.h"
#include "rig/checks/tally.h"
#include "rig/checks/uart/uart_checks.h"
#include "rig/checks/uart_tap.h"

namespace oxirig {
namespace {

constexpr std::string_view kUnknownText = "no declared line fits text such as";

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
      : settings_(settings), board_(board), conditions_(conditions), last_frame_s_(conditions.start_s) {}

  void feed(const Signals& signals) override {
    until_s_ = signals.until_s;
    for (const Frame& frame : signals.frames) {
      const FieldValue* sequence = settings_.sequence ? frame.find(*settings_.sequence) : nullptr;
      if (settings_.sequence && (sequence == nullptr || !sequence->valid)) continue;
      const double numbered = sequence != nullptr ? skipped_numbers(frame.time_s, sequence->number) : 0;
      missing_.add(last_frame_s_, numbered > 0 ? numbered : lost_in_silence(frame.time_s));
      last_frame_s_ = frame.time_s;
      ++frames_;
    }
    counts_ = signals.frame_counts;
    malformed_.add(malformed_.count() > 0 ? until_s_ : counts_.first_malformed_s.value_or(0),
                   static_cast<double>(counts_.malformed) - malformed_.count());
    pin_decoder_ = signals.pin_decoder;
  }

  void report(Findings& findings) const override {
    const auto unreadable = without_uart(board_, conditions_);
    const Reading silent = Reading::missing(
        !counts_.unknown_line.empty() ? fmt::format("{} '{}'", kUnknownText, counts_.unknown_line)
        : counts_.bad_bytes > 0       ? "bytes came, but no frame, as at a wrong baud rate"
                                      : "the UART sent nothing");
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
    findings.add("baud", unreadable ? *unreadable : baud());
  }

 private:
  double skipped_numbers(double time_s, double number) {
    const std::optional<double> last = std::exchange(last_number_, number);
    if (!last) return 0;
    double step = number - *last;
    if (settings_.modulus > 0) step -= settings_.modulus * std::floor(step / settings_.modulus + 0.25);
    if (step <= 0 || (settings_.modulus > 0 && number > settings_.modulus)) repeated_.add(time_s);
    if (step > 0 && number < *last) ++wraps_;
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
      return Reading::not_applicable("the board has had nothing new to send");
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
  std::optional<double> last_number_;
  double wraps_ = 0;
  Tally missing_;
  Tally repeated_;
  Tally malformed_;
};

std::vector<RankedCause> diagnose_link(const StepRecord& step, double baud) {
  const Symptoms is(step);
  if (is.broken("baud")) {
    return {
        {44,
         {"baud", fmt::format("The UART runs at {:.0f} baud, {:+.1f} % from {:.0f}. Check its clock divider.",
                              is.value("baud"), 100 * (is.value("baud") / baud - 1), baud)}}};
  }
  if (is.failed("frames_malformed") && step.find("frames_malformed")->note.starts_with(kUnknownText)) {
    return {{44,
             {"unknown-text",
              "The board prints text, but in no form that the board file knows. If the firmware is the right "
              "one, add a [[uart.line]] for each kind of line; 'oxirig frames' tries them on a log."}}};
  }
  if (is.failed("frames_malformed") && !is.broken("frames_malformed")) {
    return {{44,
             {"uart-silent",
              fmt::format(
                  "No frame arrived: {}. Check the board's TX pin, its firmware, and the contact to the rig.",
                  step.find("frames_malformed")->note)}}};
  }
  if (is.failed("frames_malformed")) {
    return {{45,
             {"link-damage", fmt::format("Frames arrive damaged ({:.0f} in this step). Check the TX line and "
                                         "the code that formats them.",
                                         is.value("frames_malformed"))}}};
  }
  if (is.failed("frames_missing") || is.failed("frames_repeated")) {
    return {
        {45,
         {"link-loss",
          fmt::format("Frames are {}. Check the firmware's transmit buffer, and whether the board restarts.",
                      is.failed("frames_missing")
                          ? fmt::format("missing ({:.0f} in this step)", is.value("frames_missing"))
                          : "repeated or out of order")}}};
  }
  return {};
}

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
                           {"baud", {"baud"}}},
          .start =
              [settings, &board](const Conditions& conditions) {
                return std::make_unique<LinkCheck>(settings, board, conditions);
              },
          .diagnose =
              [baud = board.uart->line.baud](const StepRecord& step) { return diagnose_link(step, baud); }};
}

}  // namespace oxirig
