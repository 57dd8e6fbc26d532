#include "rig/line/slots/slot_benches.h"

#include <fmt/core.h>

#include "rig/line/slots/shared_analyzer.h"
#include "rig/line/slots/shared_stimulus.h"

namespace oxirig {
namespace {

void refuse_common_channels(const std::vector<SlotRequest>& slots, const std::vector<Bench>& benches) {
  std::map<std::string, std::string> slot_of_channel;
  for (size_t i = 0; i < slots.size(); ++i) {
    const SlotWiring& slot = slots[i].wiring;
    if (!slot.shares_analyzer) continue;
    for (const auto& [role, channel] : benches[i].channels) {
      const auto [other, is_new] = slot_of_channel.emplace(channel, slot.name);
      if (is_new) continue;
      slot.station.channels.refuse(
          fmt::format("slots '{}' and '{}' are both on the analyzer's channel '{}'. Give each its own.",
                      other->second, slot.name, channel));
    }
  }
}

}  // namespace

std::vector<Bench> assemble_slot_benches(const Drivers& drivers, const std::vector<SlotRequest>& slots,
                                         Operator* person, const AbortFlag* abort) {
  std::vector<Bench> benches;
  benches.reserve(slots.size());
  for (const SlotRequest& slot : slots) benches.push_back(assemble_bench(drivers, slot.request));
  refuse_common_channels(slots, benches);

  // A constructor only reads settings, so the instruments that are replaced here have cost nothing.
  const auto share = [&](bool SlotWiring::*shares, auto Bench::*role, const auto& make_views) {
    std::vector<size_t> users;
    std::vector<const AbortFlag*> aborts;
    for (size_t i = 0; i < slots.size(); ++i) {
      if (!(slots[i].wiring.*shares) || !(benches[i].*role)) continue;
      users.push_back(i);
      aborts.push_back(slots[i].request.abort);
    }
    if (users.empty()) return;
    BenchRequest common = slots[users[0]].request;
    common.person = person;
    common.abort = abort;
    const auto views = make_views(assemble_bench(drivers, common).*role, aborts);
    for (size_t i = 0; i < users.size(); ++i) benches[users[i]].*role = views[i];
  };
  share(&SlotWiring::shares_analyzer, &Bench::analyzer, share_analyzer);
  share(&SlotWiring::shares_stimulus, &Bench::stimulus, share_stimulus);
  return benches;
}

}  // namespace oxirig
