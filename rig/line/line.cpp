#include "rig/line/line.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "reports/database/purpose.h"
#include "rig/base/text.h"
#include "rig/line/slot.h"
#include "rig/line/slots/slot_benches.h"

namespace oxirig {
namespace {

constexpr size_t kMaxLabelBytes = 100;

std::string checked_label(std::string_view text, const char* what) {
  std::string label(trim(text));
  if (label.size() > kMaxLabelBytes)
    throw InputError(fmt::format("the {} is longer than {} bytes.", what, kMaxLabelBytes));
  if (label != printable(label))
    throw InputError(fmt::format("the {} '{}' has characters that cannot be shown. Scan it again.", what,
                                 printable(label)));
  return label;
}

}  // namespace

Line::Line(LineSetup setup) : setup_(std::move(setup)) {
  check_benches();
  for (const SlotJob& job : setup_.slots) slots_.push_back(std::make_unique<Slot>(*this, job));
  const Job& job = slots_.at(0)->job();
  totals_ = {.station = job.station.name,
             .plan = job.plan.name,
             .lot = checked_label(setup_.lot, "lot"),
             .operator_name = checked_label(setup_.operator_name, "operator")};
  for (const SlotJob& slot : setup_.slots)
    totals_.simulated = totals_.simulated || slot.wiring.station.simulated || slot.wiring.station.bench;
}

// NOLINTNEXTLINE(bugprone-exception-escape): abort() throws only for the name of a slot, and gets none
Line::~Line() { close(); }

void Line::check_benches() {
  PromptedOperator nobody(prompts_, "");
  std::set<std::string> faults(setup_.faults.begin(), setup_.faults.end());
  faults.insert("");
  for (const std::string& fault : faults) {
    std::vector<SlotRequest> requests;
    requests.reserve(setup_.slots.size());
    for (const auto& [wiring, job] : setup_.slots)
      requests.push_back(
          {wiring, {job->station, job->board, &nobody, &nobody.abort, 1, fault, setup_.firmware}});
    const std::vector<Bench> benches =
        assemble_slot_benches(setup_.drivers, requests, &nobody, &nobody.abort);
    for (size_t i = 0; i < benches.size(); ++i)
      check_plan_fits(*setup_.slots[i].job, benches[i], {.firmware = setup_.firmware});
  }
}

SlotState Line::scan(const Scan& scan) {
  const std::string serial = checked_label(scan.serial, "serial number");
  if (serial.empty()) throw InputError("the serial number is empty. Scan the board.");
  if (!is_known_good(setup_.settings, serial)) check_serial(slots_[0]->job().plan, serial);

  const std::lock_guard lock(mutex_);
  if (closed_) throw LineConflict("the station is shutting down.");
  LineState labels = totals_;
  if (scan.lot) labels.lot = checked_label(*scan.lot, "lot");
  if (scan.operator_name) labels.operator_name = checked_label(*scan.operator_name, "operator");
  Slot& slot = choose_slot(scan, serial);
  slot.load(serial, labels, boards_);
  totals_ = labels;
  ++boards_;

  bool round_is_full = true;
  for (size_t i = 0; i < slots_.size(); ++i) {
    if (slots_[i].get() == &slot) cursor_ = i + 1;
    if (!slot.in_rounds() || !slots_[i]->in_rounds() || slots_[i]->phase() == Phase::waiting) continue;
    // A board that is put in and not scanned must not sit under the last round's PASS.
    slots_[i]->clear();
    round_is_full = false;
  }
  if (round_is_full) launch(slot.in_rounds() ? waiting() : std::vector{&slot});
  settle_cursor();
  SlotState state = slot.state();
  state.free = is_free(slot);
  return state;
}

size_t Line::start() {
  const std::lock_guard lock(mutex_);
  const std::vector<Slot*> slots = waiting();
  if (!slots.empty()) launch(slots);
  settle_cursor();
  return slots.size();
}

size_t Line::abort(const std::optional<std::string>& slot) {
  const std::lock_guard lock(mutex_);
  const Slot* only = slot ? &named(*slot) : nullptr;
  if (only == nullptr && !waiting().empty()) cursor_ = 0;
  size_t stopped = 0;
  for (const auto& each : slots_) {
    if ((only == nullptr || only == each.get()) && each->abort()) ++stopped;
  }
  settle_cursor();
  release_round();
  return stopped;
}

void Line::close() {
  {
    const std::lock_guard lock(mutex_);
    if (std::exchange(closed_, true)) return;
  }
  abort();
  for (const auto& slot : slots_) slot->join();
  events_.close();
}

LineState Line::state() const {
  const std::lock_guard lock(mutex_);
  LineState state = totals_;
  state.last_event = events_.last_id();
  state.next_slot = next_free();
  state.prompts = prompts_.open();
  for (const auto& slot : slots_) state.slots.emplace_back(slot->state()).free = is_free(*slot);
  return state;
}

Line::Slot& Line::named(const std::string& name) {
  std::vector<std::string> names;
  for (const auto& slot : slots_) {
    if (same_letters(slot->wiring().name, name)) return *slot;
    names.push_back(slot->wiring().name);
  }
  throw InputError(fmt::format("there is no slot '{}'. {}", printable(name),
                               names[0].empty() ? "Leave it out." : suggest(name, names)));
}

bool Line::is_free(const Slot& slot) const {
  const auto runs_a_round = [](const auto& other) {
    return other->in_rounds() && other->phase() == Phase::running;
  };
  if (slot.phase() == Phase::waiting || slot.phase() == Phase::running) return false;
  return !slot.in_rounds() || std::ranges::none_of(slots_, runs_a_round);
}

std::optional<size_t> Line::next_free() const {
  for (size_t i = cursor_; i < cursor_ + slots_.size(); ++i) {
    if (is_free(*slots_[i % slots_.size()])) return i % slots_.size();
  }
  return std::nullopt;
}

/// The slot that the operator has been sent to stays the next one. If another took its place on becoming
/// free, the scan would name the board that is still in that one.
void Line::settle_cursor() { cursor_ = next_free().value_or(cursor_); }

Line::Slot& Line::choose_slot(const Scan& scan, const std::string& serial) {
  const std::optional<size_t> next = next_free();
  Slot* slot = scan.slot ? &named(*scan.slot) : next ? slots_[*next].get() : nullptr;
  for (const auto& other : slots_) {
    if (!other->holds(serial)) continue;
    throw LineConflict(slots_.size() == 1
                           ? fmt::format("{} is being tested already.", serial)
                           : fmt::format("{} is in slot {} already.", serial, other->wiring().name));
  }
  if (slot == nullptr || !is_free(*slot))
    throw LineConflict(fmt::format("{} is busy. Wait for the verdict, then scan {} again.",
                                   scan.slot ? "that slot" : "the station", serial));
  return *slot;
}

std::vector<Line::Slot*> Line::waiting() const {
  std::vector<Slot*> slots;
  for (const auto& slot : slots_) {
    if (slot->phase() == Phase::waiting) slots.push_back(slot.get());
  }
  return slots;
}

void Line::launch(const std::vector<Slot*>& slots) {
  const bool is_round = slots[0]->in_rounds();
  if (is_round) {
    round_ = std::make_unique<PromptedOperator>(prompts_, "");
    cursor_ = 0;
  }
  std::vector<SlotRequest> requests;
  requests.reserve(slots.size());
  for (const Slot* slot : slots) requests.push_back({slot->wiring(), slot->bench_request()});
  try {
    std::vector<Bench> benches =
        assemble_slot_benches(setup_.drivers, requests, round_.get(), is_round ? &round_->abort : nullptr);
    for (size_t i = 0; i < slots.size(); ++i) slots[i]->start(std::move(benches[i]));
  } catch (const std::exception& error) {
    for (Slot* slot : slots) {
      if (slot->phase() == Phase::waiting)
        finish(*slot, {.outcome = Outcome::error, .diagnosis = {{"rig", error.what()}}});
    }
  }
}

void Line::finish(Slot& slot, const Record& record) {
  if (record.outcome == Outcome::error) ++totals_.errors;
  if (record.outcome == Outcome::pass && purpose_of(record) == kPurposeTest) ++totals_.passed;
  if (record.outcome == Outcome::fail && purpose_of(record) == kPurposeTest) ++totals_.failed;
  slot.show(record);
  settle_cursor();
  release_round();
}

/// Withdraws the shared stimulus's prompt once no board needs it.
void Line::release_round() {
  const auto needs_it = [](const auto& slot) { return slot->in_rounds() && slot->wants_light(); };
  if (round_ && std::ranges::none_of(slots_, needs_it)) round_->abort.request();
}

}  // namespace oxirig
