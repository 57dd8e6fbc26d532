#include "rig/checks/analysis.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/text.h"

namespace oxirig {

std::vector<CheckRecipe> read_checks(const Board& board, const CheckKinds& kinds) {
  std::vector<CheckRecipe> recipes;
  Catalogue known = catalogue_of({});
  for (const Setting& table : board.checks) {
    const std::string kind = table["kind"].choice(names_of(kinds));
    recipes.push_back(kinds.at(kind)(table.without({"kind"}), board));
    for (const Setting& reference : recipes.back().refers_to) {
      const std::string name = lower(trim(reference.text()));
      if (known.contains(name)) continue;
      reference.refuse(
          fmt::format("no earlier check measures '{}'. {}", printable(name), suggest(name, names_of(known))));
    }
    for (const auto& entry : recipes.back().measurements) {
      if (!known.insert(entry).second)
        table.refuse(
            fmt::format("an earlier check already measures '{}'. Remove or rename one.", entry.first));
    }
  }
  return recipes;
}

Catalogue catalogue_of(const std::vector<CheckRecipe>& recipes) {
  Catalogue catalogue = {{kSupplyCurrent, {.unit = "mA"}}};
  for (const CheckRecipe& recipe : recipes)
    catalogue.insert(recipe.measurements.begin(), recipe.measurements.end());
  return catalogue;
}

Conditions wiring_conditions(const Board& board, const std::optional<CaptureInfo>& capture,
                             const std::map<std::string, std::string>& channels,
                             std::optional<double> port_latency_s) {
  Conditions conditions{.capture = capture};
  for (const auto& [role, channel] : channels) {
    const bool analog = board.find_pin(role)->analog;
    const std::vector<std::string>& names = analog ? capture->analog_channels : capture->channels;
    const auto place = std::find(names.begin(), names.end(), channel);
    if (place == names.end()) {
      throw RigError(fmt::format("the analyzer has no {} channel '{}' for pin '{}'. {}",
                                 analog ? "analog" : "digital", printable(channel), role,
                                 suggest(channel, names)));
    }
    (analog ? conditions.analog : conditions.digital)[role] = static_cast<size_t>(place - names.begin());
  }
  if (!board.uart) return conditions;
  if (conditions.digital.contains("tx") &&
      (!port_latency_s || resolves_uart(*board.uart, capture->sample_rate_hz))) {
    conditions.uart = UartSource::pin;
  } else if (port_latency_s) {
    conditions.uart = UartSource::port;
    conditions.uart_latency_s = *port_latency_s;
  }
  conditions.port_latency_s = port_latency_s;
  return conditions;
}

Analysis::Analysis(const Board& board, const std::vector<CheckRecipe>& recipes, Conditions conditions)
    : board_(board), conditions_(std::move(conditions)), until_s_(conditions_.start_s) {
  for (const CheckRecipe& recipe : recipes) {
    if (recipe.start) checks_.push_back(recipe.start(conditions_));
  }
  for (const auto& [role, place] : conditions_.digital) {
    if (board.find_pin(role)->active_low) active_low_.push_back(place);
    guards_.emplace_back(role, place, *conditions_.capture,
                         role == "tx" && board.uart ? board.uart->line.baud : 0);
  }
  if (without_uart(board, conditions_)) return;
  if (conditions_.uart == UartSource::pin) pin_.emplace(*board.uart, conditions_.capture->sample_rate_hz);
  if (conditions_.uart == UartSource::port || conditions_.port_latency_s) port_.emplace(*board.uart, 0);
}

void Analysis::feed_logic(const LogicBlock& block) {
  for (EdgeRateGuard& guard : guards_) guard.feed(block);
  until_s_ = static_cast<double>(block.end) * conditions_.sample_s();
  std::optional<LogicBlock> turned;
  if (!active_low_.empty()) turned = block;
  for (const size_t place : active_low_) turned->traces[place].initial = !block.traces[place].initial;
  const LogicBlock& active = turned ? *turned : block;
  deliver(&active, pin_ ? pin_->feed_pin(active.traces[conditions_.digital.at("tx")], block.end)
                        : std::span<const Frame>());
}

void Analysis::feed_port(double time_s, std::string_view bytes) {
  if (!port_) return;
  const std::span<const Frame> frames = port_->feed_port(time_s, bytes);
  if (!pin_) deliver(nullptr, frames);
}

void Analysis::advance(double time_s) {
  until_s_ = time_s;
  deliver(nullptr, {});
}

void Analysis::deliver(const LogicBlock* logic, std::span<const Frame> frames) {
  const std::optional<UartTap>& tap = pin_ ? pin_ : port_;
  const Signals signals{until_s_, logic, frames, tap ? tap->counts() : FrameCounts(),
                        tap ? tap->pin_decoder() : nullptr};
  for (const auto& check : checks_) check->feed(signals);
}

Findings Analysis::findings() const {
  Findings findings;
  for (const auto& check : checks_) check->report(findings);
  if (pin_ && port_) compare_pin_with_port(findings);
  return findings;
}

/// The two hang on one wire, so what only one of them hears is the rig's doing.
void Analysis::compare_pin_with_port(Findings& findings) const {
  constexpr double kPatienceS = 0.5;
  // A port has no cause to follow a board that is off its baud rate.
  const auto baud = pin_->pin_decoder()->measured_baud();
  if (baud && pin_->counts().frames + pin_->counts().malformed > 0 &&
      std::abs(baud->baud / board_.uart->line.baud - 1) > 0.02)
    return;
  const double pin_s = pin_->last_frame_s().value_or(conditions_.start_s);
  const double port_s = port_->last_frame_s().value_or(conditions_.start_s);
  const double latency_s = *conditions_.port_latency_s;
  // Frames may be rare, so one side is deaf only once the other's last frame has had time to reach it.
  const auto deaf = [&](double own_s, double other_s) {
    const double allowed_s = latency_s + kPatienceS;
    return other_s - own_s > allowed_s &&
           (until_s_ - other_s > allowed_s || other_s - own_s > 4 * allowed_s ||
            std::max(pin_->counts().frames, port_->counts().frames) > 20);
  };
  const auto only_damaged = [&](const UartTap& own, const UartTap& other) {
    return own.counts().malformed > 0 && other.counts().malformed == 0 &&
           until_s_ - *own.counts().first_malformed_s > latency_s;
  };
  // An analyzer that is only late has not got to the port's last frame yet.
  const bool analyzer_late = port_s > until_s_ + kPatienceS;
  if (deaf(port_s, pin_s) || only_damaged(*port_, *pin_)) {
    findings.rig_doubts.emplace_back(
        "The analyzer sees good frames on TX that the serial port does not deliver. Check the serial adapter "
        "and its cable.");
  } else if ((deaf(pin_s, port_s) && !analyzer_late) || only_damaged(*pin_, *port_)) {
    findings.rig_doubts.emplace_back(
        "The serial port delivers good frames that the analyzer does not see on TX. Check that probe and its "
        "ground.");
  }
}

std::string Analysis::version() const {
  const std::optional<UartTap>& tap = pin_ ? pin_ : port_;
  return tap ? tap->version() : "";
}

}  // namespace oxirig
