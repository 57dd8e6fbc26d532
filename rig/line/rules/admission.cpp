#include "rig/line/rules/admission.h"

#include <fmt/core.h>

#include <algorithm>

#include "reports/database/purpose.h"
#include "reports/database/schema.h"
#include "reports/database/sync.h"
#include "rig/base/text.h"
#include "rig/config/serial_pattern.h"
#include "rig/line/rules/badges.h"
#include "rig/line/rules/line_rules.h"

namespace oxirig {
namespace {

/// The one field that a barcode fills in by itself.
constexpr const char* kGtinField = "gtin";

/// A board's verdicts on this station and on the others.
class BoardStory {
 public:
  BoardStory(Sql& database, const LineSettings& line, const Record& heading)
      : database_(database), heading_(heading) {
    if (line.route.empty() && !line.retests) return;
    try {
      if (const std::string url = choose_server("", line.server); !url.empty())
        server_ = open_results(url, IfMissing::create);
    } catch (const RigError& error) {
      away_ = error.what();
    }
  }

  /// Newest first.
  std::vector<RunSummary> verdicts(const std::string& plan) {
    const Record run{.simulated = heading_.simulated, .serial = heading_.serial, .plan = plan};
    std::vector<RunSummary> runs = earlier_verdicts(database_, run);
    try {
      for (RunSummary& other : server_ ? earlier_verdicts(*server_, run) : std::vector<RunSummary>()) {
        if (std::ranges::count(runs, other.id, &RunSummary::id) == 0) runs.push_back(std::move(other));
      }
    } catch (const RigError& error) {
      away_ = error.what();
    }
    std::ranges::stable_sort(runs, std::greater(), &RunSummary::started_utc);
    return runs;
  }

  /// Why the server could not be asked, or empty.
  const std::string& away() const { return away_; }

 private:
  Sql& database_;
  const Record& heading_;
  std::unique_ptr<Sql> server_;
  std::string away_;
};

void check_required(const LineSettings& line, const Record& heading) {
  const std::map<std::string, std::string> given = {
      {"serial", heading.serial}, {"lot", heading.lot}, {"operator", heading.operator_name}};
  std::vector<std::string> required = line.required;
  // Both follow a board by its serial number.
  if (!line.route.empty() || line.retests) required.emplace_back("serial");
  for (const std::string& name : required) {
    if (trim(given.at(name)).empty())
      throw InputError(fmt::format("this station needs the {0}. Enter it, or give --{0}.", name));
  }
  for (const LineField& field : line.fields) {
    if (field.required && (!heading.fields.contains(field.name) || heading.fields.at(field.name).empty()))
      throw InputError(fmt::format("this station needs the field '{}'. Enter it, or give --field {}=VALUE.",
                                   field.label, field.name));
  }
}

void check_route(const LineSettings& line, const Record& heading, BoardStory& story) {
  for (const std::string& plan : line.route) {
    // A route that the whole line shares also lists this plan and those after it.
    if (plan == heading.plan) return;
    const std::vector<RunSummary> verdicts = story.verdicts(plan);
    if (!verdicts.empty() && verdicts.front().outcome == Outcome::pass) continue;
    if (!story.away().empty())
      throw RigError(fmt::format("Only the server can tell whether {} has passed '{}', and it is away. {}",
                                 heading.serial, plan, story.away()));
    throw RuleRefusal(fmt::format(
        "{} must pass '{}' first, and {}. Send it there.", printable(heading.serial), plan,
        verdicts.empty() ? "has no verdict of it" : "failed it last on " + verdicts.front().station));
  }
}

void check_retest(const RetestRule& rule, const Record& heading, size_t earlier) {
  if (rule.most && earlier > static_cast<size_t>(*rule.most)) {
    throw RuleRefusal(fmt::format(
        "{} has had {} verdict{}, and this line allows {} retest{}. Hand it to an engineer.",
        printable(heading.serial), earlier, earlier == 1 ? "" : "s", *rule.most, rule.most == 1 ? "" : "s"));
  }
  const auto is_given = [&](const std::string& reason) {
    return same_letters(reason, heading.retest_reason);
  };
  if (rule.reasons.empty() ? !heading.retest_reason.empty() : std::ranges::any_of(rule.reasons, is_given))
    return;
  throw RuleRefusal(
      fmt::format("{} has been tested before, so give the reason for a retest{}.", printable(heading.serial),
                  rule.reasons.empty() ? "" : ": " + join(rule.reasons)),
      "reason");
}

}  // namespace

void check_fields(const LineSettings& line, const std::map<std::string, std::string>& fields) {
  std::vector<std::string> names;
  names.reserve(line.fields.size());
  for (const LineField& field : line.fields) names.push_back(field.name);
  for (const auto& [name, value] : fields) {
    const auto field = std::ranges::find(line.fields, name, &LineField::name);
    if (field == line.fields.end() && name == kGtinField) continue;
    if (field == line.fields.end())
      throw InputError(fmt::format("this station has no field '{}'. {}", printable(name),
                                   names.empty() ? "Add it to [line.fields]." : suggest(name, names)));
    if (value.empty() || field->pattern.empty() ||
        (value == printable(value) && matches_whole(field->pattern, value).value_or(false)))
      continue;
    throw InputError(fmt::format("'{}' does not match the pattern {} of the field '{}'. Enter it again.",
                                 printable(value), field->pattern, field->label));
  }
}

void admit_board(Sql& database, const LineSettings& line, Record& heading) {
  if (!line.operators.empty() && !Badges(line.operators).knows(heading.operator_name))
    throw RuleRefusal("nobody is signed in. Scan your badge, or for 'run' put its code in OXIRIG_BADGE.",
                      "badge");
  check_fields(line, heading.fields);
  heading.retest = false;
  if (purpose_of(heading) != kPurposeKnownGood) check_required(line, heading);
  if (purpose_of(heading) == kPurposeTest) {
    BoardStory story(database, line, heading);
    check_route(line, heading, story);
    const size_t earlier = story.verdicts(heading.plan).size();
    heading.retest = earlier > 0;
    if (earlier > 0 && line.retests) check_retest(*line.retests, heading, earlier);
  }
  if (!*heading.retest) heading.retest_reason.clear();
}

}  // namespace oxirig
