// The plan that holds drawn limits, and what it would let through.
#pragma once

#include <filesystem>
#include <string>

#include "rig/jobs/limits/drawn_limits.h"
#include "rig/toolkit/toolkit.h"

namespace oxirig {

/// Every such plan begins so, and only such a file is ever replaced.
inline constexpr std::string_view kDrawnPlanMark = "# Limits drawn by 'oxirig limits'";

/// The text of `file`, which extends the plan of `job`. `named` is that plan as the user gave it.
std::string drawn_plan_text(const DrawnLimits& drawn, const Job& job, const std::string& named,
                            const std::filesystem::path& file);

/// Tries the catalogued faults on virtual boards, and fills in `let_through`. Where that cannot be done, a
/// warning says why. `job` is left as it was.
void find_faults_let_through(const Toolkit& toolkit, Job& job, const AbortFlag& abort, DrawnLimits& drawn);

}  // namespace oxirig
