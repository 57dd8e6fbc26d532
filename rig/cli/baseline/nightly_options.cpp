#include "rig/cli/baseline/nightly_options.h"

#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "reports/comparison/comparison_reports.h"
#include "rig/base/text.h"
#include "rig/cli/baseline/stored_records.h"
#include "rig/regression/comparison_json.h"

namespace oxirig {

Option shard_option() {
  return {"--shard", "I/N", "Run share I of N of the plan; 'oxirig merge' joins the records"};
}

Option baseline_option() {
  return {"--baseline", "RECORD", "Also fail on any regression against this record"};
}

NightlyOptions::NightlyOptions(const Arguments& arguments) : arguments_(arguments) {
  if (arguments.has("--baseline")) baseline_ = load_baseline(arguments.text("--baseline"));
}

void NightlyOptions::narrow(Plan& plan) {
  const auto in_baseline = [&](const Step& step) { return counted_step(*baseline_, step.name) != nullptr; };
  if (baseline_ && baseline_->plan != plan.name && std::ranges::none_of(plan.steps, in_baseline)) {
    throw InputError(
        {arguments_.text("--baseline")},
        fmt::format(
            "this is a run of '{}', which has no step in common with '{}'. Name a baseline of this plan.",
            printable(baseline_->plan), printable(plan.name)));
  }
  if (!arguments_.has("--shard")) return;
  if (plan.document.root.has("calibration"))
    throw InputError("--shard: a calibration needs all of its points on one board. Run this plan whole.");
  shard_ = keep_shard(plan.steps, arguments_.text("--shard"));
}

void NightlyOptions::amend(Record& record, const std::filesystem::path& folder) {
  if (shard_) mark_as_shard(record, *shard_);
  if (!baseline_) return;
  drop_comparison(record);
  const Comparison comparison =
      compare_records(*baseline_, record, shard_ ? shard_->elsewhere() : std::set<std::string>());
  add_comparison(record, comparison, *baseline_);
  const ComparedRuns runs{*baseline_, record, comparison};
  console_ = comparison_console(runs, arguments_.has("--verbose")) + "\n";
  write_comparison_reports(runs, folder);
}

void NightlyOptions::show() const {
  if (!arguments_.json()) std::cout << console_;
}

}  // namespace oxirig
