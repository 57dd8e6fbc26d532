#include "rig/line/slots/shared_analyzer.h"

#include <algorithm>
#include <deque>

#include "rig/line/slots/shared_device.h"

namespace oxirig {
namespace {

struct AnalyzerSeat {
  enum class State { expected, waiting, reading, gone };
  State state = State::expected;
  std::vector<std::string> wanted;
  std::vector<size_t> traces;  ///< its channels' places in the device's blocks
  std::vector<size_t> analog;
  std::deque<LogicBlock> unread;
};

/// Keeps of `names` those that are wanted, and returns where they were.
std::vector<size_t> keep_wanted(std::vector<std::string>& names, const std::vector<std::string>& wanted) {
  std::vector<size_t> places;
  for (size_t i = 0; i < names.size(); ++i) {
    if (std::ranges::count(wanted, names[i]) > 0) places.push_back(i);
  }
  std::erase_if(names, [&](const std::string& name) { return std::ranges::count(wanted, name) == 0; });
  return places;
}

struct AnalyzerHub : SharedDevice<LogicAnalyzer> {
  bool any(AnalyzerSeat::State state) const {
    return std::ranges::count(seats, state, &AnalyzerSeat::state) > 0;
  }

  void start_for_those_waiting() {
    std::vector<std::string> channels;
    for (const AnalyzerSeat& seat : seats) {
      if (seat.state == AnalyzerSeat::State::waiting)
        channels.insert(channels.end(), seat.wanted.begin(), seat.wanted.end());
    }
    info = use([&] { return device->start(channels); });
    for (AnalyzerSeat& seat : seats) {
      if (seat.state != AnalyzerSeat::State::waiting) continue;
      CaptureInfo own = info;
      seat.traces = keep_wanted(own.channels, seat.wanted);
      seat.analog = keep_wanted(own.analog_channels, seat.wanted);
      seat.state = AnalyzerSeat::State::reading;
    }
    changed.notify_all();
  }

  /// Whichever slot reads first fetches a block for all, so a slot that is slow or stuck holds nobody up.
  void fetch_block() {
    LogicBlock block;
    if (!use([&] { return device->read(block); })) return;
    for (AnalyzerSeat& seat : seats) {
      if (seat.state != AnalyzerSeat::State::reading) continue;
      LogicBlock& own = seat.unread.emplace_back(LogicBlock{.begin = block.begin, .end = block.end});
      for (const size_t place : seat.traces) own.traces.push_back(block.traces.at(place));
      for (const size_t place : seat.analog) own.analog.push_back(block.analog.at(place));
    }
  }

  std::vector<AnalyzerSeat> seats;
  CaptureInfo info;
};

class SlotAnalyzer : public LogicAnalyzer {
 public:
  SlotAnalyzer(std::shared_ptr<AnalyzerHub> hub, size_t seat, const AbortFlag* abort)
      : hub_(std::move(hub)), seat_(hub_->seats.at(seat)), abort_(abort) {}
  SlotAnalyzer(const SlotAnalyzer&) = delete;
  SlotAnalyzer& operator=(const SlotAnalyzer&) = delete;
  ~SlotAnalyzer() override {
    try {
      leave();
    } catch (const std::exception&) {
      // The device's own destructor releases it.
    }
  }

  InstrumentRecord open() override { return hub_->open(); }
  void check() override {
    const AnalyzerHub::Lock lock(hub_->mutex);
    hub_->use([&] { hub_->device->check(); });
  }
  void confirm() override {
    const AnalyzerHub::Lock lock(hub_->mutex);
    hub_->use([&] { hub_->device->confirm(); });
  }

  CaptureInfo start(const std::vector<std::string>& channels) override {
    using State = AnalyzerSeat::State;
    AnalyzerHub::Lock lock(hub_->mutex);
    seat_ = {.state = State::waiting, .wanted = channels};
    while (seat_.state == State::waiting && (hub_->any(State::expected) || hub_->any(State::reading)))
      hub_->wait(lock, abort_);
    if (seat_.state == State::waiting) hub_->start_for_those_waiting();
    CaptureInfo own = hub_->info;
    keep_wanted(own.channels, channels);
    keep_wanted(own.analog_channels, channels);
    return own;
  }

  bool read(LogicBlock& block) override {
    const AnalyzerHub::Lock lock(hub_->mutex);
    if (seat_.unread.empty()) hub_->fetch_block();
    if (seat_.unread.empty()) return false;
    block = std::move(seat_.unread.front());
    seat_.unread.pop_front();
    return true;
  }

  void stop() override { leave(); }

 private:
  void leave() {
    const AnalyzerHub::Lock lock(hub_->mutex);
    const bool was_reading = seat_.state == AnalyzerSeat::State::reading;
    seat_ = {.state = AnalyzerSeat::State::gone};
    hub_->changed.notify_all();
    if (was_reading && !hub_->any(AnalyzerSeat::State::reading)) hub_->device->stop();
  }

  std::shared_ptr<AnalyzerHub> hub_;
  AnalyzerSeat& seat_;
  const AbortFlag* abort_;
};

}  // namespace

std::vector<std::shared_ptr<LogicAnalyzer>> share_analyzer(std::shared_ptr<LogicAnalyzer> device,
                                                           const std::vector<const AbortFlag*>& aborts) {
  const auto hub = std::make_shared<AnalyzerHub>();
  hub->device = std::move(device);
  hub->seats.resize(aborts.size());
  std::vector<std::shared_ptr<LogicAnalyzer>> views;
  views.reserve(aborts.size());
  for (const AbortFlag* abort : aborts)
    views.push_back(std::make_shared<SlotAnalyzer>(hub, views.size(), abort));
  return views;
}

}  // namespace oxirig
