// What every shared instrument needs: one opening, one caller at a time, and a failure that all slots hear
// of.
#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>

#include "rig/instruments/instruments.h"

namespace oxirig {

template <class Device>
struct SharedDevice {
  using Lock = std::unique_lock<std::mutex>;

  /// With the lock held. Once the device has failed, it fails for every slot.
  template <class Action>
  auto use(const Action& action) {
    if (failure) throw RigError(*failure);
    try {
      return action();
    } catch (const RigError& error) {
      failure = error.what();
      changed.notify_all();
      throw;
    }
  }

  InstrumentRecord open() {
    const Lock lock(mutex);
    if (!identity) identity = use([&] { return device->open(); });
    return *identity;
  }

  /// Waits for a change, but not for long, as an abort is only a flag.
  void wait(Lock& lock, const AbortFlag* abort) {
    if (failure) throw RigError(*failure);
    if (abort != nullptr) abort->throw_if_requested();
    changed.wait_for(lock, std::chrono::milliseconds(20));
  }

  std::shared_ptr<Device> device;
  std::mutex mutex;
  std::condition_variable changed;
  std::optional<InstrumentRecord> identity;
  std::optional<std::string> failure;
};

}  // namespace oxirig
