#include "rig/line/rules/approvals.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "rig/base/encoding.h"
#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/config/digests.h"

namespace oxirig {
namespace {

using ApprovalJson = nlohmann::ordered_json;

constexpr size_t kMaxApprovalBytes = 1 << 16;

ApprovalJson subject_of(const Plan& plan, const Board& board) {
  return {{"format", 1},
          {"plan", plan.name},
          {"revision", plan.revision},
          {"plan_sha256", plan_sha256(plan)},
          {"board_sha256", board_sha256(board)}};
}

std::string approval_message(const ApprovalJson& approval) {
  ApprovalJson parts = ApprovalJson::array();
  for (const char* key : {"format", "plan", "revision", "plan_sha256", "board_sha256", "by", "date", "key"})
    parts.push_back(approval.at(key));
  return "oxirig approval 1\n" + parts.dump();
}

/// Empty where the approval holds for `subject`.
std::string objection_to(const ApprovalJson& approval, const ApprovalJson& subject,
                         const LineSettings& line) {
  const auto text = [&](const char* key) { return approval.at(key).get<std::string>(); };
  if (!signature_holds(text("key"), approval_message(approval), text("signature")))
    return "was changed after it was signed";
  const auto is_the_signer = [&](const auto& approver) {
    return same_letters(approver.first, text("by")) && approver.second == text("key");
  };
  if (std::ranges::none_of(line.approvers, is_the_signer))
    return fmt::format("is signed by {} with a key that [line.approvers] does not give for that name",
                       printable(text("by")));
  if (approval.at("revision") != subject.at("revision"))
    return fmt::format("is for revision '{}'", printable(text("revision")));
  if (approval.at("plan_sha256") != subject.at("plan_sha256")) return "is for other steps or limits";
  return approval.at("board_sha256") != subject.at("board_sha256") ? "is for another board file" : "";
}

std::set<std::filesystem::path> approval_files(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> files;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (same_letters(entry.path().extension().string(), ".json") && entry.is_regular_file(ignored))
      files.insert(entry.path());
  }
  return files;
}

}  // namespace

std::string approve_plan(const Plan& plan, const Board& board, const std::string& by, const std::string& date,
                         const SigningKey& key) {
  ApprovalJson approval = subject_of(plan, board);
  approval.update({{"by", by}, {"date", date}, {"key", key.public_key()}});
  approval["signature"] = key.sign(approval_message(approval));
  return approval.dump(1) + "\n";
}

void stamp_approval(const LineSettings& line, const Plan& plan, const Board& board, Record& heading) {
  if (line.approvals.empty()) return;
  ApprovalJson subject = subject_of(plan, board);
  // A shard has the hash of its whole plan.
  if (!heading.plan_sha256.empty()) subject["plan_sha256"] = heading.plan_sha256;
  const auto flat = [](int depth, ApprovalJson::parse_event_t, ApprovalJson&) { return depth < 2; };
  std::vector<std::string> objections;
  for (const std::filesystem::path& file : approval_files(line.approvals)) {
    std::string objection = "is not an approval of format 1";
    try {
      const ApprovalJson approval =
          ApprovalJson::parse(decode_text(read_file(file, kMaxApprovalBytes), file.string()), flat);
      if (approval.at("plan") != subject.at("plan")) continue;
      if (approval.at("format") == 1) objection = objection_to(approval, subject, line);
      if (objection.empty()) {
        heading.approval = {approval.at("by"), approval.at("date"), approval.at("key"),
                            approval.at("signature")};
        heading.engineering.clear();
        return;
      }
    } catch (const std::exception&) {
      // One damaged file must not hide the right one.
    }
    objections.push_back(printable(file.filename().string()) + " " + objection);
  }
  heading.approval.reset();
  heading.engineering =
      fmt::format("Plan '{}' is not approved: {}.", plan.name,
                  objections.empty() ? fmt::format("{} holds no approval of it", line.approvals.string())
                                     : join(objections, "; "));
}

}  // namespace oxirig
