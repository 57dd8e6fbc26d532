// Steps whose evidence comes from a person or another program, and a plan's [identity].
#pragma once

#include "rig/config/plan.h"

namespace oxirig {

/// The measurement of a question that takes yes, as 1, or no, as 0.
inline constexpr const char* kAnswer = "answer";
/// A limit on this makes a program's exit code a measurement.
inline constexpr const char* kExitCode = "exit_code";
/// A reply's text of this name is the serial number that the board holds.
inline constexpr const char* kSerialText = "serial";

inline bool is_outside(const Step& step) { return !step.question.empty() || step.program; }
inline bool takes_yes_or_no(const Step& step) { return !step.question.empty() && !step.table.has("limits"); }

/// Reads `ask` or `run` from the step's table, with its limits. False if it has neither.
bool read_outside_step(const Board& board, Step& step);
/// The units that the step's limits are written in, by measurement.
Catalogue outside_catalogue(const Step& step);

/// Adds the texts that `call` gives to `command`, and returns the keys that it may have for them.
std::vector<std::string> read_command_texts(const Setting& call, const BoardCommand& command,
                                            CommandCall& made);

Identity parse_identity(const Setting& table, const Board& board);

}  // namespace oxirig
