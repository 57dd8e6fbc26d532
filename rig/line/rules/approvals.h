// Signed statements that a plan, with the board file that it measures by, may give verdicts.
#pragma once

#include "rig/base/signing.h"
#include "rig/config/line.h"
#include "rig/config/plan.h"
#include "rig/record/record.h"

namespace oxirig {

inline constexpr const char* kApprovalEnding = ".approval.json";

/// The text of an approval's file.
std::string approve_plan(const Plan& plan, const Board& board, const std::string& by, const std::string& date,
                         const SigningKey& key);

/// On a station that runs only approved plans, gives `heading` the approval, or else the reason why this is
/// an engineering run.
void stamp_approval(const LineSettings& line, const Plan& plan, const Board& board, Record& heading);

}  // namespace oxirig
