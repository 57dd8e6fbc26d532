// Line's scans: who and what was scanned, whether the rules let it in, and which slot it is in.
#include <fmt/core.h>

#include <algorithm>

#include "reports/database/open_run.h"
#include "reports/database/purpose.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/config/outside_steps.h"
#include "rig/line/rules/admission.h"
#include "rig/line/rules/approvals.h"
#include "rig/line/rules/badges.h"
#include "rig/line/rules/barcodes.h"
#include "rig/line/slot.h"
#include "rig/sequencer/board_identity.h"

namespace oxirig {
namespace {

constexpr size_t kMaxLabelBytes = 100;

std::string checked_label(std::string_view text, const std::string& what) {
  std::string label(trim(text));
  if (label.size() > kMaxLabelBytes)
    throw InputError(fmt::format("the {} is longer than {} bytes.", what, kMaxLabelBytes));
  if (label != printable(label))
    throw InputError(fmt::format("the {} '{}' has characters that cannot be shown. Scan it again.", what,
                                 printable(label)));
  return label;
}

std::vector<std::string> offered_reasons(const LineSettings& line) {
  if (line.retests && !line.retests->reasons.empty()) return line.retests->reasons;
  return {"reseated", "reworked", "rig mended"};
}

}  // namespace

LineState Line::with_labels(const Labels& labels) const {
  LineState state = totals_;
  if (labels.lot) state.lot = checked_label(*labels.lot, "lot");
  if (labels.operator_name) state.operator_name = checked_label(*labels.operator_name, "operator");
  if (totals_.badges && state.operator_name != totals_.operator_name)
    throw InputError("this station knows its operators by their badges. Sign in with one.");
  std::map<std::string, std::string> fields;
  for (const auto& [name, value] : labels.fields) fields[lower(name)] = checked_label(value, printable(name));
  check_fields(setup_.settings, fields);
  for (FieldState& field : state.fields) {
    if (fields.contains(field.name)) field.value = fields.at(field.name);
  }
  return state;
}

void Line::set_labels(const Labels& labels) {
  if (labels.lot) refuse_badge(*labels.lot);
  for (const auto& [name, value] : labels.fields) refuse_badge(value);
  const std::lock_guard lock(mutex_);
  totals_ = with_labels(labels);
}

std::string Line::sign_in(const std::string& code) {
  if (setup_.settings.operators.empty())
    throw InputError("this station has no badges. Give the operator's name.");
  const auto owner = Badges(setup_.settings.operators).owner_of(code);
  const std::lock_guard lock(mutex_);
  totals_.operator_name = owner.value_or("");
  if (!owner && !trim(code).empty())
    throw InputError("nobody has this badge, and nobody is signed in now. Scan your badge.");
  return totals_.operator_name;
}

/// A code that was scanned in the wrong place must reach no record and no message.
void Line::refuse_badge(const std::string& text) {
  if (setup_.settings.operators.empty() || text.empty()) return;
  const auto owner = Badges(setup_.settings.operators).owner_of(text);
  if (!owner) return;
  const std::lock_guard lock(mutex_);
  totals_.operator_name = *owner;
  throw LineQuestion(fmt::format("{} is signed in. Now scan a board.", *owner), "board");
}

std::optional<bool> Line::is_a_board(const std::string& text) const {
  const Plan& plan = slots_[0]->job().plan;
  if (is_known_good(setup_.settings, text)) return true;
  if (plan.serial_pattern.empty()) return std::nullopt;
  try {
    check_serial(plan, read_barcode(text, plan).serial);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

Record Line::admit(const Scan& scan, Record heading) const {
  const Job& job = slots_[0]->job();
  if (is_known_good(setup_.settings, heading.serial)) mark_known_good(heading);
  heading.retest_reason = checked_label(scan.reason, "reason");
  stamp_approval(setup_.settings, job.plan, job.board, heading);
  try {
    admit_board(*open_station_database(database()), setup_.settings, heading);
  } catch (const RuleRefusal& refusal) {
    if (refusal.needs().empty()) throw LineConflict(refusal.what());
    throw LineQuestion(
        refusal.what(), refusal.needs(),
        refusal.needs() == "reason" ? offered_reasons(setup_.settings) : std::vector<std::string>());
  }
  check_labels_fit(job.plan, job.board, heading);
  return heading;
}

SlotState Line::scan(const Scan& scan) {
  for (const std::string& text : {scan.serial, scan.lot.value_or(""), scan.reason}) refuse_badge(text);
  for (const auto& [name, value] : scan.fields) refuse_badge(value);
  const Plan& plan = slots_[0]->job().plan;
  const ScannedLabel label = read_barcode(scan.serial, plan);
  const std::string serial = checked_label(label.serial, "serial number");
  if (serial.empty()) throw InputError("the serial number is empty. Scan the board.");
  if (parse_answer(serial, true) && std::ranges::any_of(plan.steps, takes_yes_or_no))
    throw InputError(
        fmt::format("'{}' is an answer, and no question is open. Wait for the question.", serial));
  if (!is_known_good(setup_.settings, serial)) check_serial(plan, serial);

  // One scan at a time, so that what the rules found still holds when the board is seated.
  const std::lock_guard turn(scanning_);
  const Labels labels{scan.lot, scan.operator_name, scan.fields};
  std::unique_lock lock(mutex_);
  if (closed_) throw LineConflict("the station is shutting down.");
  const LineState given = with_labels(labels);
  // The slot is the one that the operator was shown at this moment.
  Slot& slot = choose_slot(scan, serial);
  Record heading = slot.heading();
  lock.unlock();

  heading.id = random_id();
  heading.serial = serial;
  heading.lot = scan.lot || label.lot.empty() ? given.lot : checked_label(label.lot, "lot");
  heading.operator_name = given.operator_name;
  for (const FieldState& field : given.fields) {
    if (!field.value.empty()) heading.fields[field.name] = field.value;
  }
  if (!label.gtin.empty()) heading.fields["gtin"] = label.gtin;
  heading = admit(scan, std::move(heading));

  lock.lock();
  if (closed_ || !is_free(slot))
    throw LineConflict(fmt::format("the station changed meanwhile. Scan {} again.", serial));
  totals_ = with_labels(labels);
  if (purpose_of(heading) != kPurposeKnownGood) totals_.engineering = heading.engineering;
  seat(slot, heading);
  SlotState state = slot.state();
  state.free = is_free(slot);
  return state;
}

/// Null unless the board was the last in one of several slots. It may still be there, or may have been moved
/// to `next`.
Line::Slot* Line::slot_for_rescan(const std::string& serial, Slot* next) {
  const auto last =
      std::ranges::find_if(slots_, [&](const auto& slot) { return slot->last_serial() == serial; });
  if (last == slots_.end() || last->get() == next) return nullptr;
  Slot& slot = **last;
  // A known good board that has passed goes from slot to slot.
  const bool moves_on = is_known_good(setup_.settings, serial) && slot.readiness() != Readiness::check_failed;
  if (moves_on && next != nullptr && next->readiness() != Readiness::ready) return next;
  if ((slot.phase() == Phase::done && !moves_on) || next == nullptr) return &slot;
  std::vector<std::string> free;
  for (const auto& each : slots_) {
    if (is_free(*each)) free.push_back(each->wiring().name);
  }
  throw LineQuestion(
      fmt::format("{} was last in slot {}. Say which slot it is in now.", serial, slot.wiring().name), "slot",
      free);
}

Line::Slot& Line::choose_slot(const Scan& scan, const std::string& serial) {
  const std::optional<size_t> next = next_free();
  Slot* slot = scan.slot ? &named(*scan.slot) : next ? slots_[*next].get() : nullptr;
  for (const auto& other : slots_) {
    if (!other->holds(serial)) continue;
    throw LineConflict(slots_.size() == 1
                           ? fmt::format("{} is being tested already.", serial)
                           : fmt::format("{} is in slot {} already.", serial, other->wiring().name));
  }
  if (Slot* same = scan.slot ? nullptr : slot_for_rescan(serial, slot)) slot = same;
  const auto is_out = [](const auto& each) { return each->readiness() == Readiness::out_of_service; };
  if (slot != nullptr ? is_out(slot) : std::ranges::all_of(slots_, is_out))
    throw LineConflict(fmt::format("{} is out of service. Use another, or put it back in service.",
                                   slot != nullptr ? "that slot" : "the station"));
  if (slot == nullptr || !is_free(*slot))
    throw LineConflict(fmt::format("{} is busy. Wait for the verdict, then scan {} again.",
                                   scan.slot ? "that slot" : "the station", serial));
  return *slot;
}

}  // namespace oxirig
