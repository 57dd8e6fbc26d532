// A station at work: it takes serial numbers, tests each slot's board on a thread of its own, and keeps the
// state that the page, the API and the terminal show. Any thread may call it.
#pragma once

#include <memory>
#include <mutex>

#include "rig/config/line.h"
#include "rig/config/slots.h"
#include "rig/line/prompts.h"
#include "rig/sequencer/run.h"

namespace oxirig {

struct SlotJob {
  SlotWiring wiring;
  std::unique_ptr<Job> job;  ///< its station is the wiring's
};

struct LineSetup {
  const Drivers& drivers;
  std::vector<SlotJob> slots;
  LineSettings settings;  ///< with its database and its folder of reports filled in
  /// For a program that tests and stores boards in a way of its own. Left empty, the line calls test_board().
  std::function<Record(const Job& job, Bench& bench, const RunOptions& options)> test_board;
  std::string lot;
  std::string operator_name;
  std::filesystem::path firmware;
  uint64_t first_seed = 1;          ///< each virtual board takes the next
  std::vector<std::string> faults;  ///< for virtual boards, in turn and round again; "" is a good board
  std::map<std::string, std::string> fields;
};

struct Scan {
  std::string serial;
  std::optional<std::string> slot;  ///< by default the one that shows this board, else the next free one
  std::optional<std::string> lot;   ///< by default, the last board's
  std::optional<std::string> operator_name;
  std::map<std::string, std::string> fields;  ///< laid over the last board's
  std::string reason;                         ///< for a retest
};

/// What the next boards are recorded under. What is left out stays as it is.
struct Labels {
  std::optional<std::string> lot;
  std::optional<std::string> operator_name;
  std::map<std::string, std::string> fields;
};

/// The request is sound, but the line cannot do it now.
class LineConflict : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The line can do it once it has been told one thing more.
class LineQuestion : public LineConflict {
 public:
  LineQuestion(const std::string& message, std::string what, std::vector<std::string> offered = {})
      : LineConflict(message), needs(std::move(what)), choices(std::move(offered)) {}

  std::string needs;  ///< "slot", "reason", "badge", or "board" after a badge was scanned in its place
  std::vector<std::string> choices;
};

class Deliveries;

class Line {
 public:
  /// Throws InputError where the plan, a fault or the wiring does not fit. Touches no instrument.
  explicit Line(LineSetup setup);
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  ~Line();  // NOLINT(bugprone-exception-escape)

  /// Starts the board at once; but slots that share an instrument wait until all are loaded, or for start().
  /// Throws InputError for the serial number or the slot's name, LineConflict, and RigError.
  SlotState scan(const Scan& scan);
  /// Starts the boards that are waiting, and returns how many they are.
  size_t start();
  /// Stops the boards in all slots, or in one, and returns how many there were. Throws InputError.
  size_t abort(const std::optional<std::string>& slot = std::nullopt);
  /// Throws InputError.
  void set_labels(const Labels& labels);
  /// Returns the badge's owner. An empty code signs out, and so does an unknown one, which throws InputError.
  std::string sign_in(const std::string& code);
  /// Whether the plan takes this for a board; nothing where it takes any text.
  std::optional<bool> is_a_board(const std::string& text) const;
  /// A slot that is out of service takes no board, also after a restart. Throws InputError, LineConflict and
  /// RigError.
  void set_in_service(const std::string& slot, bool in_service);
  /// Aborts every run, waits for its teardown, and takes no more boards.
  void close();

  LineState state() const;
  Prompts& prompts() { return prompts_; }
  const EventLog& events() const { return events_; }
  const std::filesystem::path& database() const { return setup_.settings.database; }

 private:
  class Slot;

  void check_benches();
  Slot& named(const std::string& name);
  bool is_free(const Slot& slot) const;
  std::optional<size_t> next_free() const;
  void settle_cursor();
  bool is_in_order(const Slot& slot) const;
  Slot* slot_for_rescan(const std::string& serial, Slot* next);
  Slot& choose_slot(const Scan& scan, const std::string& serial);
  LineState with_labels(const Labels& labels) const;
  void refuse_badge(const std::string& text);
  /// Without the mutex, as it may wait for a server.
  Record admit(const Scan& scan, Record heading) const;
  void seat(Slot& slot, const Record& heading);
  std::vector<Slot*> waiting() const;
  void launch(const std::vector<Slot*>& slots);
  void finish(Slot& slot, const Record& record);
  void release_round();

  LineSetup setup_;
  EventLog events_;
  Prompts prompts_{events_};
  std::mutex scanning_;  ///< taken before the next
  mutable std::mutex mutex_;
  std::vector<std::unique_ptr<Slot>> slots_;
  std::unique_ptr<PromptedOperator> round_;  ///< asks on behalf of the shared stimulus
  LineState totals_;
  size_t cursor_ = 0;
  uint64_t boards_ = 0;
  bool closed_ = false;
  std::unique_ptr<Deliveries> deliveries_;
};

}  // namespace oxirig
