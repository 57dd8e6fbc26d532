// The whole result of a run, as plain values. Every report is a function of it.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rig/record/outcome.h"

namespace oxirig {

inline constexpr int kRecordFormat = 1;

struct Measurement {
  std::string name;
  std::optional<double> value;  ///< empty where nothing could be measured; `note` says why
  std::string unit;
  std::optional<double> uncertainty;  ///< standard, k = 1
  std::optional<double> low;
  std::optional<double> high;
  std::optional<double> marginal_low;
  std::optional<double> marginal_high;
  std::optional<double> expected;  ///< what the stimulus implies
  std::optional<double> drift;     ///< how far the plan lets it move from a baseline, in `unit`
  /// `error` means that the rig could not decide the limit. A value with no limit is `pass`.
  Outcome outcome = Outcome::skipped;
  bool marginal = false;
  std::string note;
  std::optional<double> at_s;  ///< when the limit was first broken, from the start of the step

  bool has_limit() const { return low || high; }
};

/// A thinned-out signal, for plots: "red" and "ir" are the plethysmograms, "reported_spo2" the board's
/// reading.
struct Series {
  std::string name;
  std::string unit;
  std::vector<double> time_s;  ///< from the start of the step
  std::vector<double> values;
};

struct PinTiming {
  std::string name;
  bool initial = false;
  std::vector<double> edges_s;
};

/// One message or transfer on a bus, as decoded.
struct BusLabel {
  double begin_s = 0;
  double end_s = 0;
  std::string text;
};

/// The pins around a step's first violation. Times are from the start of the step.
struct TimingDiagram {
  std::string measurement;
  double begin_s = 0;
  double end_s = 0;
  double mark_s = 0;
  std::vector<PinTiming> pins;
  std::vector<BusLabel> bus;  ///< of a board with a sensor chip
};

/// One attempt at one step.
struct StepRecord {
  std::string name;
  Outcome outcome = Outcome::skipped;
  int attempt = 1;
  bool retried = false;  ///< a later attempt counts in its place
  double start_s = 0;    ///< from the start of the run
  double seconds = 0;
  std::map<std::string, double> stimulus;  ///< what was really presented, as far as it is known
  std::vector<Measurement> measurements;
  std::vector<Series> series;
  std::optional<TimingDiagram> timing;
  std::string note;      ///< why it was skipped, or what stopped it
  std::string evidence;  ///< the name of its capture, beside the record

  const Measurement* find(std::string_view measurement) const;
};

/// A likely reason for a failure or an error.
struct Cause {
  std::string id;  ///< short and stable, for counting: "clock", "red-led", "rig"
  std::string sentence;
};

struct InstrumentRecord {
  std::string role;  ///< "analyzer", "serial", "stimulus", "power", "reset" or "flash"
  std::string driver;
  std::string identity;
  std::map<std::string, std::string> details;  ///< such as its certificate, or the date it was levelled
};

struct FirmwareRecord {
  std::string file;
  std::string sha256;
  std::string version;  ///< as the board reports it
};

struct FileRecord {
  std::string kind;
  std::string path;
  std::string sha256;
  std::string text;
};

struct PlanApproval {
  std::string by;
  std::string date;
  std::string key;  ///< the approver's public key
  std::string signature;

  bool operator==(const PlanApproval&) const = default;
};

struct RecordSignature {
  std::string key;  ///< the station's public key
  std::string value;
};

struct Record {
  std::string id;  ///< unique across stations
  Outcome outcome = Outcome::error;
  bool marginal = false;
  bool simulated = false;
  std::string serial;
  std::string lot;
  std::string operator_name;
  std::string station;
  std::string slot;
  std::string plan;
  std::string board;
  std::string capture;  ///< the file that was judged, for `analyze`
  std::string started_utc;
  std::string finished_utc;
  double board_seconds = 0;
  std::string program_version;
  std::optional<uint64_t> seed;  ///< of a virtual bench
  std::string fault;             ///< injected into a virtual bench
  FirmwareRecord firmware;
  std::vector<InstrumentRecord> instruments;
  std::vector<FileRecord> files;
  std::vector<StepRecord> steps;
  std::vector<Cause> diagnosis;  ///< most likely first; for an error, what went wrong with the rig
  std::vector<std::string> warnings;
  /// What a procedure adds, by name ("calibration"), each as the text of one JSON value that it owns. In a
  /// record's file they are top-level keys, and any key that this program does not know is kept here.
  std::map<std::string, std::string> sections;
  std::string plan_revision;
  std::string plan_sha256;               ///< of the steps and limits in force
  std::optional<PlanApproval> approval;  ///< on a station that asks for one
  std::string engineering;  ///< why the run counts in no yield on such a station; empty where it counts
  /// Whether the board had passed or failed this plan before. Known only for a run that a station stored.
  std::optional<bool> retest;
  std::string retest_reason;
  std::map<std::string, std::string> fields;  ///< the line's own, such as a work order
  std::optional<RecordSignature> signature;
};

/// Sets `outcome` and `marginal` from the steps that count. A run that judged nothing is an error.
void conclude(Record& record);

}  // namespace oxirig
