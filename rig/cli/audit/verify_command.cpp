#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "reports/audit/verify.h"
#include "reports/database/schema.h"
#include "reports/format/phrases.h"
#include "rig/base/encoding.h"
#include "rig/base/files.h"
#include "rig/base/signing.h"
#include "rig/base/text.h"
#include "rig/cli/audit/audit_commands.h"

namespace oxirig {
namespace {

constexpr size_t kLargestRecordBytes = size_t{256} << 20;
constexpr size_t kFindingsShown = 50;
constexpr size_t kUnsignedShown = 5;

std::set<std::string> given_digits(const Arguments& arguments, const std::string& option) {
  std::set<std::string> values;
  for (const std::string& given : arguments.all(option)) {
    if (!is_public_key(*values.insert(lower(trim(given))).first))
      throw InputError(fmt::format("{}: give all 64 digits, as 'oxirig verify' printed them.", option));
  }
  return values;
}

Audit audit_of_file(std::filesystem::path file, const Trust& trust) {
  if (std::error_code ignored; std::filesystem::is_directory(file, ignored)) file /= "record.json";
  Audit audit =
      verify_record(decode_text(read_file(file, kLargestRecordBytes), file.string()), file.string(), trust);
  if (audit.unsigned_runs.empty()) return audit;
  throw InputError(
      {file.string()},
      "this record is unsigned, so nothing shows whether it was changed. It is from an earlier release, "
      "'analyze' or 'merge', or its signature was removed. Verify the station's database with --db.");
}

Audit audit_of_database(const Arguments& arguments, const Trust& trust) {
  try {
    return verify_database(
        *open_results(arguments.text("--db", arguments.has("--db") ? "" : default_database().string()),
                      IfMissing::refuse),
        trust);
  } catch (const RigError& error) {
    throw InputError(fmt::format("{} Nothing was verified.", error.what()));
  }
}

std::string audit_json(const Audit& audit) {
  using AuditJson = nlohmann::ordered_json;
  AuditJson json = {{"format", 1},
                    {"intact", audit.findings.empty()},
                    {"runs", audit.runs},
                    {"signed", audit.intact},
                    {"unsigned", audit.unsigned_runs},
                    {"findings", AuditJson::array()},
                    {"keys", audit.keys},
                    {"heads", AuditJson::array()}};
  for (const AuditFinding& found : audit.findings)
    json["findings"].push_back({{"run", found.run}, {"serial", found.serial}, {"problem", found.problem}});
  for (const auto& [chain, head] : audit.heads)
    json["heads"].push_back({{"chain", chain}, {"place", head.place}, {"hash", head.hash}});
  return json.dump(1, ' ', false, AuditJson::error_handler_t::replace) + "\n";
}

/// The first few, and how many more there are.
std::string first_lines(std::vector<std::string> lines, size_t most) {
  const size_t more = lines.size() - std::min(lines.size(), most);
  lines.resize(lines.size() - more);
  if (more > 0) lines.push_back(fmt::format("and {} more; --json lists all", more));
  return lines.empty() ? "" : "  " + join(lines, "\n  ") + "\n";
}

std::string audit_text(const Audit& audit, const Trust& trust) {
  std::vector<std::string> findings;
  for (const AuditFinding& found : audit.findings) {
    const std::string board = found.serial.empty() ? "" : " (" + found.serial + ")";
    findings.push_back(printable(
        found.run.empty() ? found.problem : fmt::format("run {}{}: {}", found.run, board, found.problem)));
  }
  std::vector<std::string> old;
  old.reserve(audit.unsigned_runs.size());
  for (const std::string& id : audit.unsigned_runs)
    old.push_back(printable("run " + id + ": unsigned, from an earlier release"));
  std::string text = fmt::format("{}  {}: {} signed and unchanged, {} unsigned\n",
                                 !findings.empty()    ? "ALTERED"
                                 : audit.keys.empty() ? "NOTHING SIGNED"
                                                      : "INTACT",
                                 count_of(audit.runs, "run"), audit.intact, old.size());
  text += first_lines(findings, kFindingsShown) + first_lines(old, kUnsignedShown);
  for (const auto& [key, count] : audit.keys)
    text += fmt::format("Key   {}  signed {}\n", printable(key), count_of(count, "record"));
  for (const auto& [chain, head] : audit.heads)
    text += fmt::format("Head  {}  link {} of chain {}\n", printable(head.hash), head.place,
                        printable(chain.substr(0, 8)));
  if (!audit.keys.empty() && trust.keys.empty())
    text += "Anyone can make a key. Give --key for each station's, so that no other is taken.\n";
  if (!audit.heads.empty() && trust.heads.empty())
    text += "Keep the head elsewhere. With --head, a later check shows if the newest runs were removed.\n";
  return text;
}

int run_verify(const Arguments& arguments) {
  if (arguments.has("RECORD") && (arguments.has("--db") || arguments.has("--head")))
    throw InputError("--db and --head are for a database. Give those or a record, not both.");
  const Trust trust{given_digits(arguments, "--key"), given_digits(arguments, "--head")};
  const Audit audit = arguments.has("RECORD") ? audit_of_file(arguments.text("RECORD"), trust)
                                              : audit_of_database(arguments, trust);
  fmt::print("{}", arguments.json() ? audit_json(audit) : audit_text(audit, trust));
  return audit.findings.empty() ? 0 : 1;
}

}  // namespace

Command verify_command() {
  return {
      .name = "verify",
      .summary = "Check that a record or a database is as the stations signed it",
      .details =
          "Exit codes: 0 intact, 1 altered, 2 unreadable, or a record that is unsigned.\n\n"
          "  oxirig verify oxirig-results/20260301T140509Z_A17\n"
          "  oxirig verify --db results.db --key 3b6a27bc...",
      .options = {{"RECORD", "", "A record.json, or the folder of a run"},
                  {"--db", "FILE",
                   "An SQLite file or a postgresql:// URL (default ~/.local/share/oxirig/results.db)"},
                  {"--key", "KEY",
                   "A station's public key; any other then counts as altered. May be repeated", false, true},
                  {"--head", "HASH",
                   "A head from an earlier check, which must still be there. May be repeated", false, true}},
      .run = run_verify};
}

}  // namespace oxirig
