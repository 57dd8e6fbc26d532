// A plan file: what to do to a board, and what passes.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "rig/config/finger.h"
#include "rig/config/limit.h"

namespace oxirig {

inline constexpr const char* kCurveReader = "read_curve";
inline constexpr const char* kCurveWriter = "write_curve";

struct CommandCall {
  std::string name;
  CommandValues values;
  CommandTexts texts;                        ///< these may name the run's labels and fields, as in "{serial}"
  std::optional<std::string> expected_text;  ///< of the reply, likewise
};

/// Which board and which firmware a plan is for.
struct Identity {
  std::string read_serial;  ///< the command that asks the board before the first step, or empty
  std::vector<std::string> blank_serials;      ///< what a board answers there before it has been given one
  std::vector<std::string> firmware_versions;  ///< empty for any
  std::vector<std::string> firmware_hashes;    ///< likewise
};

/// The place of a step in the sweep that made it.
struct SweepPoint {
  std::string step;                      ///< the name of the [[step]] in the file
  std::map<std::string, double> values;  ///< by swept key, in base units
  size_t index = 0;
  size_t count = 0;
};

struct Step {
  std::string name;
  Place place;
  Finger stimulus;
  std::vector<CommandCall> commands;  ///< sent to the board before it is watched
  bool power_cycle = false;           ///< switch the board off and on, and watch it start
  double settle_s =
      0;  ///< after the stimulus changes, until the light is judged; timing is judged throughout
  double duration_s = 0;  ///< watch at least this long after settling
  double timeout_s = 20;  ///< and then until every limit is decided, but no longer than this in all
  int retries = 0;
  Limits limits;
  std::optional<SweepPoint> sweep;
  Limits sweep_limits;              ///< on measurements across the sweep, judged after its last point
  Setting table;                    ///< as written, for procedures that have keys of their own
  bool optional = false;            ///< skipped where the board or the station cannot do it
  bool skip_if_unanswered = false;  ///< skipped where the firmware does not know its commands
  std::string lacking;              ///< what the board file lacks for this optional step
  /// Coefficients that the board holds during the step, and the command that gives them.
  std::optional<CommandCall> curve;
  bool damages_memory = false;
  /// A step with either of these does not watch the board. Its limits are on the answer, or on what the
  /// program prints.
  std::string question;
  std::optional<Setting> program;
};

struct Plan {
  std::string name;
  std::string description;
  bool stop_at_first_failure = true;
  std::string serial_pattern;  ///< a POSIX extended regular expression that whole serial numbers must match
  Limits limits;               ///< common to all steps, and already part of each
  std::vector<Step> steps;     ///< with sweeps spread out
  Document document;
  std::string revision;
  Identity identity;
};

/// Reads the table of a stimulus's `recording`. Tables are not this folder's business.
using RecordingLoader = std::function<std::shared_ptr<const Recording>(const Setting& recording)>;

/// By when a sound board has given several readings of `finger`, from a standing start.
double time_to_read_s(const Averaging& averaging, const Finger& finger);

/// Throws InputError unless the plan takes this serial number.
void check_serial(const Plan& plan, const std::string& serial);

/// The plan's common limits alone, for judging a capture.
Limits parse_common_limits(const Document& document, const Board& board, const Catalogue& catalogue);

Plan parse_plan(const Document& document, const Board& board, const Catalogue& catalogue,
                const RecordingLoader& load_recording);

}  // namespace oxirig
