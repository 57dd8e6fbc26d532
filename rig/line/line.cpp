#include "rig/line/line.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "reports/database/purpose.h"
#include "rig/base/text.h"
#include "rig/config/digests.h"
#include "rig/line/deliveries.h"
#include "rig/line/rules/approvals.h"
#include "rig/line/slot.h"
#include "rig/line/slots/slot_benches.h"

namespace oxirig {

Line::Line(LineSetup setup) : setup_(std::move(setup)) {
  check_benches();
  for (const SlotJob& job : setup_.slots) slots_.push_back(std::make_unique<Slot>(*this, job));
  const Job& job = slots_.at(0)->job();
  Record stamped;
  stamp_approval(setup_.settings, job.plan, job.board, stamped);
  totals_ = {.station = job.station.name,
             .plan = job.plan.name,
             .plan_revision = job.plan.revision,
             .plan_sha256 = plan_sha256(job.plan),
             .engineering = stamped.engineering};
  for (const LineField& field : setup_.settings.fields)
    totals_.fields.push_back({field.name, field.label, "", field.required});
  totals_ = with_labels({setup_.lot, setup_.operator_name, setup_.fields});
  totals_.badges = !setup_.settings.operators.empty();
  for (const SlotJob& slot : setup_.slots)
    totals_.simulated = totals_.simulated || slot.wiring.station.simulated || slot.wiring.station.bench;
  settle_cursor();
  if (setup_.settings.after_run)
    deliveries_ = std::make_unique<Deliveries>(setup_.settings, totals_.station, events_);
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

void Line::seat(Slot& slot, const Record& heading) {
  const bool in_turn = next_free() && slots_[*next_free()].get() == &slot;
  const bool is_rescan = slot.last_serial() == heading.serial;
  slot.load(heading, boards_);
  ++boards_;

  bool round_is_full = true;
  for (size_t i = 0; i < slots_.size(); ++i) {
    Slot& other = *slots_[i];
    if (&other == &slot && (in_turn || !is_rescan)) cursor_ = i + 1;
    if (&other != &slot && other.last_serial() == heading.serial) other.forget();
    if (!slot.in_rounds() || !other.in_rounds() || other.phase() == Phase::waiting) continue;
    // A board that is put in and not scanned must not sit under the last round's PASS.
    other.clear();
    round_is_full = round_is_full && !is_in_order(other);
  }
  if (round_is_full) launch(slot.in_rounds() ? waiting() : std::vector{&slot});
  settle_cursor();
}

void Line::set_in_service(const std::string& slot, bool in_service) {
  const std::lock_guard lock(mutex_);
  named(slot).set_in_service(in_service);
  settle_cursor();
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
  if (deliveries_) deliveries_->close();
  events_.close();
}

LineState Line::state() const {
  const std::lock_guard lock(mutex_);
  LineState state = totals_;
  state.last_event = events_.last_id();
  state.next_slot = next_free();
  state.prompts = prompts_.open();
  if (deliveries_) state.after_run = deliveries_->state();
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
  if (slot.phase() == Phase::waiting || slot.phase() == Phase::running ||
      slot.readiness() == Readiness::out_of_service)
    return false;
  return !slot.in_rounds() || std::ranges::none_of(slots_, runs_a_round);
}

/// One whose known good board has failed is passed over, unless there is no other.
bool Line::is_in_order(const Slot& slot) const {
  const auto is_sound = [](const auto& each) { return each->readiness() < Readiness::check_failed; };
  return is_sound(&slot) ||
         (slot.readiness() == Readiness::check_failed && std::ranges::none_of(slots_, is_sound));
}

std::optional<size_t> Line::next_free() const {
  for (size_t i = cursor_; i < cursor_ + slots_.size(); ++i) {
    if (const Slot& slot = *slots_[i % slots_.size()]; is_free(slot) && is_in_order(slot))
      return i % slots_.size();
  }
  return std::nullopt;
}

/// The slot that the operator has been sent to stays the next one. If another took its place on becoming
/// free, the scan would name the board that is still in that one.
void Line::settle_cursor() { cursor_ = next_free().value_or(cursor_); }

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
  if (deliveries_) deliveries_->wake();
  settle_cursor();
  release_round();
}

/// Withdraws the shared stimulus's prompt once no board needs it.
void Line::release_round() {
  const auto needs_it = [](const auto& slot) { return slot->in_rounds() && slot->wants_light(); };
  if (round_ && std::ranges::none_of(slots_, needs_it)) round_->abort.request();
}

}  // namespace oxirig
