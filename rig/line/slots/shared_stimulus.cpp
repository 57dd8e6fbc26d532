#include "rig/line/slots/shared_stimulus.h"

#include <algorithm>

#include "rig/line/slots/shared_device.h"

namespace oxirig {
namespace {

struct StimulusSeat {
  enum class State { expected, waiting, lit, gone };
  State state = State::expected;
  Finger wanted;
};

struct StimulusHub : SharedDevice<Stimulus> {
  using State = StimulusSeat::State;

  bool any(State state) const { return std::ranges::count(seats, state, &StimulusSeat::state) > 0; }
  bool may_change() const { return !changing && !any(State::expected) && !any(State::lit); }

  /// A slot that is retrying the present finger goes first, and so catches up with the others.
  Finger next_finger(const Finger& mine) const {
    const auto retries = [&](const StimulusSeat& seat) {
      return seat.state == State::waiting && seat.wanted == asked;
    };
    return std::ranges::any_of(seats, retries) ? *asked : mine;
  }

  /// Without the lock, as it may wait for a person, and meanwhile a slot must be able to leave.
  void change_to(const Finger& finger, Lock& lock) {
    use([&] {
      changing = true;
      lock.unlock();
      std::exception_ptr thrown;
      Finger actual;
      try {
        actual = device->present(finger);
      } catch (...) {
        thrown = std::current_exception();
      }
      lock.lock();
      changing = false;
      if (thrown) std::rethrow_exception(thrown);
      asked = finger;
      presented = actual;
    });
    for (StimulusSeat& seat : seats) {
      if (seat.state == State::waiting && seat.wanted == finger) seat.state = State::lit;
    }
    changed.notify_all();
  }

  std::vector<StimulusSeat> seats;
  Capabilities capabilities;
  bool changing = false;
  std::optional<Finger> asked;
  Finger presented;
};

class SlotStimulus : public Stimulus {
  using State = StimulusSeat::State;

 public:
  SlotStimulus(std::shared_ptr<StimulusHub> hub, size_t seat, const AbortFlag* abort)
      : hub_(std::move(hub)), seat_(hub_->seats.at(seat)), abort_(abort) {}
  SlotStimulus(const SlotStimulus&) = delete;
  SlotStimulus& operator=(const SlotStimulus&) = delete;
  ~SlotStimulus() override {
    const StimulusHub::Lock lock(hub_->mutex);
    seat_.state = State::gone;
    hub_->changed.notify_all();
  }

  InstrumentRecord open() override { return hub_->open(); }
  void check() override { ask_device(&Stimulus::check); }
  void confirm() override { ask_device(&Stimulus::confirm); }

  Capabilities capabilities() const override {
    const StimulusHub::Lock lock(hub_->mutex);
    if (!hub_->changing) hub_->capabilities = hub_->device->capabilities();
    return hub_->capabilities;
  }

  Finger present(const Finger& wanted) override {
    StimulusHub::Lock lock(hub_->mutex);
    seat_ = {State::waiting, wanted};
    while (seat_.state == State::waiting) {
      hub_->may_change() ? hub_->change_to(hub_->next_finger(wanted), lock) : hub_->wait(lock, abort_);
    }
    return hub_->presented;
  }

  void go_dark() override {
    const StimulusHub::Lock lock(hub_->mutex);
    // Going dark during set-up is not leaving.
    if (seat_.state != State::expected) seat_.state = State::gone;
    hub_->changed.notify_all();
    if (!hub_->changing && !hub_->any(State::lit) && !hub_->any(State::waiting)) hub_->device->go_dark();
  }

 private:
  void ask_device(void (Stimulus::*question)()) {
    const StimulusHub::Lock lock(hub_->mutex);
    if (!hub_->changing) hub_->use([&] { (*hub_->device.*question)(); });
  }

  std::shared_ptr<StimulusHub> hub_;
  StimulusSeat& seat_;
  const AbortFlag* abort_;
};

}  // namespace

std::vector<std::shared_ptr<Stimulus>> share_stimulus(std::shared_ptr<Stimulus> device,
                                                      const std::vector<const AbortFlag*>& aborts) {
  const auto hub = std::make_shared<StimulusHub>();
  hub->capabilities = device->capabilities();
  hub->device = std::move(device);
  hub->seats.resize(aborts.size());
  std::vector<std::shared_ptr<Stimulus>> views;
  views.reserve(aborts.size());
  for (const AbortFlag* abort : aborts)
    views.push_back(std::make_shared<SlotStimulus>(hub, views.size(), abort));
  return views;
}

}  // namespace oxirig
