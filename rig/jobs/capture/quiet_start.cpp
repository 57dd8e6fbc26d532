// Finding a power-up at the start of a stored capture.
#include <algorithm>
#include <functional>
#include <map>

#include "rig/checks/board_sources.h"
#include "rig/jobs/capture/capture_window.h"

namespace oxirig {
namespace {

/// A pin may settle to its idle level once as power comes, so its pulsing is timed from its next edges.
constexpr size_t kFirstEdges = 4;
/// A banner this early shows a power-up even where the pins, which may float until then, do not rest.
constexpr double kEarlyBannerS = 0.5;

class StartWatch {
 public:
  StartWatch(const Board& board, const Conditions& conditions)
      : board_(board), conditions_(conditions), sources_(board, conditions) {
    for (const auto& [role, place] : conditions.digital) {
      if (role != "tx") first_edges_[place];
    }
    has_heard_enough_ = conditions.uart != UartSource::pin || sources_.uart() == nullptr;
  }

  bool is_done() const { return has_heard_enough_ && std::ranges::all_of(first_edges_, is_pulsing); }

  void feed(const LogicBlock& raw) {
    const LogicBlock& block = sources_.feed_logic(raw);
    for (auto& [place, edges] : first_edges_) {
      const std::vector<uint64_t>& more = block.traces[place].edges;
      std::copy_n(more.begin(), std::min(more.size(), kFirstEdges - edges.size()), std::back_inserter(edges));
    }
    if (has_heard_enough_) return;
    if (!tx_woke_) watch_tx(block);
    for (const Frame& frame : sources_.uart_frames()) hear(frame);
  }

  std::optional<QuietStart> result() const {
    const std::optional<double> pins_s = pins_began_s();
    QuietStart quiet{.until_s = pins_s.value_or(0)};
    // A banner with no other sign of power-up is that of a board that has hung and restarted.
    if (banner_s_ && *banner_s_ <= std::max(kEarlyBannerS, quiet.until_s + board_.startup_s)) {
      quiet.banner_s = banner_s_;
      quiet.version = version_;
    } else if (pins_s && tx_woke_ && *tx_woke_ > 0 && *tx_woke_ <= *pins_s) {
      quiet.banner_s = tx_woke_;
    }
    return pins_s || quiet.banner_s ? std::optional(quiet) : std::nullopt;
  }

 private:
  static bool is_pulsing(const std::pair<const size_t, std::vector<uint64_t>>& pin) {
    return pin.second.size() == kFirstEdges;
  }

  /// TX stays at its active level for longer than a character only while it has no power. 0 where it did not.
  void watch_tx(const LogicBlock& block) {
    const Trace& tx = block.traces[conditions_.digital.at("tx")];
    if (tx.edges.empty()) return;
    const double first_s = static_cast<double>(tx.edges.front()) * conditions_.sample_s();
    const UartSettings& line = board_.uart->line;
    tx_woke_ =
        tx.initial == line.inverted && first_s > 2 * line.bits_per_character() / line.baud ? first_s : 0;
  }

  /// A boot ROM's text, and noise that happens to fit a comment, may come before the banner; measurements may
  /// not.
  void hear(const Frame& frame) {
    if (has_heard_enough_ || frame.values.empty()) return;
    has_heard_enough_ = true;
    const auto version = board_.uart->field("version");
    if (!version || frame.find(*version) == nullptr) return;
    banner_s_ = frame.time_s;
    version_ = sources_.uart()->version();
  }

  /// Nothing where the pins pulse from the start, or never.
  std::optional<double> pins_began_s() const {
    std::optional<uint64_t> began;
    uint64_t longest_period = 0;
    for (const auto& pin : first_edges_) {
      if (!is_pulsing(pin)) continue;
      began = std::min(began.value_or(pin.second[1]), pin.second[1]);
      longest_period = std::max(longest_period, pin.second[3] - pin.second[1]);
    }
    if (!began || *began < longest_period + longest_period / 4) return std::nullopt;
    return static_cast<double>(*began) * conditions_.sample_s();
  }

  const Board& board_;
  const Conditions& conditions_;
  BoardSources sources_;
  std::map<size_t, std::vector<uint64_t>> first_edges_;
  bool has_heard_enough_ = false;
  std::optional<double> tx_woke_;
  std::optional<double> banner_s_;
  std::string version_;
};

}  // namespace

std::optional<QuietStart> find_quiet_start(CaptureSource& capture, const Board& board,
                                           const Conditions& conditions) {
  StartWatch watch(board, conditions);
  for (LogicBlock block; !watch.is_done() && capture.next(block);) watch.feed(block);
  return watch.result();
}

}  // namespace oxirig
