#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "reports/database/schema.h"
#include "rig/base/files.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/cli/audit/audit_commands.h"
#include "rig/config/digests.h"
#include "rig/line/rules/approvals.h"

namespace oxirig {
namespace {

int run_approve(const Toolkit& toolkit, const Arguments& arguments) {
  const std::string by(trim(arguments.text("--by")));
  if (by.empty() || by != printable(by))
    throw InputError("--by: give the approver's name in printable characters.");
  const auto job = load_job(toolkit, arguments.text("PLAN"), arguments.text("--station", "virtual"),
                            arguments.text("--board"));
  const Plan& plan = job->plan;
  if (plan.revision.empty())
    plan.document.root.refuse(
        "an approval names a revision, and this file has none. Add one, such as revision = \"A\".");
  const std::filesystem::path usual = line_settings(job->station).approvals;
  const std::filesystem::path folder = arguments.text("--out", usual.empty() ? "approvals" : usual.string());
  const std::string hash = plan_sha256(plan);
  const std::filesystem::path file =
      folder / fmt::format("{}_{}_{}{}", safe_file_name(plan.name), safe_file_name(plan.revision),
                           sha256(hash + board_sha256(job->board) + by).substr(0, 8), kApprovalEnding);
  std::string approval;
  std::string public_key;
  try {
    const SigningKey key(arguments.has("--key") ? std::filesystem::path(arguments.text("--key"))
                                                : default_database().replace_filename("approver.key"));
    public_key = key.public_key();
    approval = approve_plan(plan, job->board, by, utc_text().substr(0, 10), key);
    std::error_code ignored;
    std::filesystem::create_directories(folder, ignored);
    write_file(file, approval);
  } catch (const RigError& error) {
    throw InputError(error.what());
  }
  fmt::print("{}",
             arguments.json()
                 ? approval
                 : fmt::format("Approved {}, revision {}, for board {}\nPlan SHA-256 {}\nThe approval is "
                               "{}\n\nA station takes it with this under [line.approvers]:\n{} = \"{}\"\n",
                               printable(plan.name), printable(plan.revision), printable(job->board.name),
                               hash, file.string(), nlohmann::json(by).dump(), public_key));
  return 0;
}

}  // namespace

Command approve_command(const Toolkit& toolkit) {
  return {
      .name = "approve",
      .summary = "Sign a plan's steps and limits, for stations that run only approved plans",
      .details = "  oxirig approve production.toml --by Quality --station line-1.toml",
      .options =
          {{"PLAN", "", "The plan, which needs a revision", true},
           {"--by", "NAME", "Who approves it", true},
           {"--station", "S", "Take the board and the folder of approvals from this station"},
           {"--board", "B", "The board's variant, in place of the station's or the plan's"},
           {"--key", "FILE",
            "The approver's private key, made if it is missing (default ~/.local/share/oxirig/approver.key)"},
           {"--out", "DIR", "Where the approval goes (default: the station's folder, or approvals)"}},
      .run = [&toolkit](const Arguments& arguments) { return run_approve(toolkit, arguments); }};
}

}  // namespace oxirig
