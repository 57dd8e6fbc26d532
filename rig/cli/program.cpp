#include "rig/cli/program.h"

#include "rig/cli/audit/audit_commands.h"
#include "rig/cli/captures/commands.h"
#include "rig/cli/fit/fit_command.h"
#include "rig/cli/frames/frames_command.h"
#include "rig/cli/init/init_command.h"
#include "rig/cli/judging/commands.h"
#include "rig/cli/limits/limits_command.h"
#include "rig/cli/production/serve_command.h"
#include "rig/cli/regression/commands.h"
#include "rig/cli/results/results_commands.h"
#include "rig/cli/station/station_commands.h"

namespace oxirig {

std::vector<Command> standard_commands(const Toolkit& toolkit) {
  std::vector<Command> commands;
  commands.push_back(run_command(toolkit));
  commands.push_back(analyze_command(toolkit));
  commands.push_back(coverage_command(toolkit));
  commands.push_back(ppg_command());
  commands.push_back(init_command());
  commands.push_back(inspect_command());
  commands.push_back(decode_command());
  commands.push_back(capture_command());
  commands.push_back(doctor_command(toolkit));
  commands.push_back(level_command(toolkit));
  commands.push_back(bench_serve_command(toolkit));
  commands.push_back(fit_command());
  commands.push_back(compare_command());
  commands.push_back(merge_command());
  commands.push_back(frames_command());
  commands.push_back(serve_command(toolkit));
  commands.push_back(history_command());
  commands.push_back(stats_command());
  commands.push_back(limits_command(toolkit));
  commands.push_back(sync_command());
  commands.push_back(grr_command());
  commands.push_back(verify_command());
  commands.push_back(approve_command(toolkit));
  commands.push_back(badge_command());
  return commands;
}

int run_program(const Toolkit& toolkit, int argc, const char* const* argv) {
  return dispatch(standard_commands(toolkit), argc, argv);
}

}  // namespace oxirig
