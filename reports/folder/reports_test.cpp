// Every format of report, from the same few records.
#include <cmath>
#include <pugixml.hpp>

#include "reports/console/console.h"
#include "reports/csv/record_csv.h"
#include "reports/folder/run_folder.h"
#include "reports/format/escape.h"
#include "reports/format/numbers.h"
#include "reports/html/record_html.h"
#include "reports/json/record_json.h"
#include "reports/junit/junit.h"
#include "reports/page/plot.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::HasSubstr;
using testing::Not;

StepRecord sample_step(double spo2, double reported) {
  const Outcome outcome = std::abs(reported - spo2) > 2 ? Outcome::fail : Outcome::pass;
  StepRecord step{.name = "spo2-" + format_number(spo2), .outcome = outcome, .seconds = 2};
  step.stimulus = {{"spo2", spo2}, {"pulse_rate_bpm", 120}};
  step.measurements = {
      {"sample_rate_hz", 762.961, "Hz", 0.04, 762.187, 763.713, {}, {}, {}, {}, Outcome::pass},
      {"reported_spo2", reported, "%", 0.2, spo2 - 2, spo2 + 2, {}, {}, spo2, {}, outcome},
      {.name = "baud", .note = "TX is not wired"},
      {.name = "frame_errors", .note = "TX is not wired"},
  };
  step.series = {{"red", "counts"}, {"ir", "counts"}};
  for (Series& series : step.series) {
    for (int i = 0; i < 200; ++i) {
      series.time_s.push_back(i * 0.01);
      series.values.push_back(42000 + 400 * std::sin(i * 0.126));
    }
  }
  if (outcome == Outcome::fail) {
    step.measurements[1].at_s = 1.001;
    step.timing = {
        "reported_spo2", 1, 1.003, 1.001, {{"O_R", false, {1.0002, 1.0006, 1.0015}}, {"O_IR", true}}};
  }
  return step;
}

Record sample_record(double reported_at_90) {
  Record record{.simulated = true, .serial = "A17", .station = "bench", .plan = "own/production"};
  record.started_utc = "2026-03-01T14:05:09.250Z";
  record.steps = {sample_step(97, 97.2), sample_step(90, reported_at_90)};
  record.instruments = {{"analyzer", "sigrok", "fx2lafw 0925", {{"rate", "24 MHz"}}}};
  conclude(record);
  if (record.outcome == Outcome::fail) record.diagnosis = {{"curve", "Check the board's a and b."}};
  return record;
}

/// The pages are written as well-formed XML too, so that this can count what they hold.
double count_nodes(const std::string& xml, const std::string& path) {
  pugi::xml_document document;
  const auto parsed = document.load_string(xml.c_str());
  EXPECT_TRUE(parsed) << parsed.description() << " at " << xml.substr(static_cast<size_t>(parsed.offset), 80);
  return pugi::xpath_query(("count(" + path + ")").c_str()).evaluate_number(document);
}

TEST(Console, AFailureReadsLikeANote) {
  const std::string text = console_report(sample_record(84), {});
  EXPECT_THAT(text, HasSubstr("pass  spo2-97  SpO2 97.2 %  sampling 762.96 Hz\n"
                              "FAIL  spo2-90  reported_spo2  84.0 %  (88 to 92)  first at 1.001 s\n"
                              "      Check the board's a and b.\n"
                              "skip  baud, frame_errors: TX is not wired\n\nFAIL  SIMULATED  A17"));
  EXPECT_THAT(text, Not(HasSubstr("\x1B")));
  EXPECT_THAT(text, Not(HasSubstr("762.19")));
  EXPECT_THAT(console_report(sample_record(84), {.verbose = true}), HasSubstr("(762.19 to 763.71)"));
  EXPECT_THAT(console_report(sample_record(84), {.colour = true}), HasSubstr("\x1B[1;31mFAIL"));
}

TEST(Numbers, AValuePastItsLimitNeverRoundsOntoIt) {
  const auto shown = show_measurement({"x", 92.0004, "%", 0.3, 88, 92, {}, {}, {}, {}, Outcome::fail});
  EXPECT_EQ(shown.value, "92.0004 %");
  EXPECT_EQ(format_number(4294967297.0), "4294967297");
  EXPECT_EQ(format_fixed(-0.001, 1), "0.0");
  EXPECT_EQ(format_uncertain(0.80234, 0.0131), "0.802 \u00B1 0.013");
}

TEST(Junit, HoldsAFailureOrErrorUnlessTheRunPassed) {
  EXPECT_EQ(count_nodes(junit_report(sample_record(90)), "//failure|//error"), 0);
  const std::string failed = junit_report(sample_record(84));
  EXPECT_EQ(count_nodes(failed, "//testcase[@name='reported_spo2']/failure"), 1);
  EXPECT_EQ(count_nodes(failed, "/testsuites[@failures=count(//failure) and @tests=count(//testcase)]"), 1);
  EXPECT_EQ(count_nodes(failed, "//skipped[@message='TX is not wired']"), 4);
  for (const Outcome outcome : {Outcome::error, Outcome::aborted, Outcome::skipped}) {
    EXPECT_EQ(count_nodes(junit_report({.outcome = outcome}), "//error"), 1);
  }
}

TEST(Reports, AReplacedAttemptShowsButDoesNotFail) {
  Record record = sample_record(84);
  record.steps[1].retried = true;
  record.steps.push_back(sample_step(90, 90));
  record.steps[2].attempt = 2;
  record.diagnosis.clear();
  conclude(record);
  EXPECT_EQ(count_nodes(junit_report(record), "//failure"), 0);
  EXPECT_THAT(junit_report(record), HasSubstr("tried again after: reported_spo2  84.0 %"));
  EXPECT_THAT(console_report(record, {}), HasSubstr("retry spo2-90 (attempt 1)"));
  EXPECT_THAT(html_report(record), HasSubstr("PASS (marginal)"));
}

TEST(Html, HasItsFiguresAndNeedsNoOtherFile) {
  const std::string page = html_report(sample_record(84));
  EXPECT_EQ(count_nodes(page, "//svg[contains(@aria-label,'plethysmogram')]"), 4);
  EXPECT_EQ(count_nodes(page, "//svg[@aria-label='SpO2 error by point']"), 1);
  EXPECT_EQ(count_nodes(page, "//svg[contains(@aria-label,'first violation')]"), 1);
  EXPECT_EQ(count_nodes(page, "//td[.='fx2lafw 0925']"), 1);
  EXPECT_EQ(count_nodes(page, "//script|//link|//*[@src]"), 0);
}

TEST(Html, OddValuesDrawNothingOdd) {
  const std::string svg =
      plot_svg({.series = {{.x = {1, 2, 3, NAN}, .y = {5, HUGE_VAL, 5}}}, .rules = {{NAN}}});
  EXPECT_THAT(svg, HasSubstr("<path"));
  EXPECT_THAT(svg, Not(testing::AnyOf(HasSubstr("nan"), HasSubstr("inf"))));
  EXPECT_EQ(plot_svg({.series = {{.x = {1}, .y = {NAN}}}}), "");
}

TEST(Reports, OnlySimulatedRunsAreMarked) {
  Record record = sample_record(90);
  for (const bool simulated : {true, false}) {
    record.simulated = simulated;
    for (const auto& text : {console_report(record, {}), junit_report(record), html_report(record)}) {
      EXPECT_EQ(text.find("SIMULATED") != std::string::npos, simulated);
    }
    EXPECT_THAT(csv_report(record), HasSubstr(simulated ? "\r\ntrue,A17," : "\r\nfalse,A17,"));
  }
}

TEST(Reports, UsersTextStaysText) {
  const std::string odd = "=1+1\"'><script>&]]>\x1B[2J\n\xFF/../x";
  Record record = sample_record(84);
  record.serial = record.plan = record.operator_name = record.fault = record.diagnosis[0].sentence = odd;
  StepRecord& step = record.steps[1];
  step.name = step.note = step.evidence = step.measurements[0].name = step.measurements[1].unit = odd;
  step.series[0].name = step.timing->pins[0].name = step.timing->measurement = odd;
  record.warnings = {odd};
  for (const auto& markup : {html_report(record), junit_report(record)}) {
    EXPECT_EQ(count_nodes(markup, "//script"), 0);
    EXPECT_TRUE(is_utf8(markup));
    EXPECT_THAT(markup, Not(HasSubstr("\x1B")));
  }
  EXPECT_THAT(console_report(record, {.verbose = true}), Not(HasSubstr("\x1B")));
  EXPECT_THAT(csv_report(record), HasSubstr("true,\"'=1+1\"\"'>"));
  EXPECT_EQ(csv_row({"-1.5", "-A1", " @x", "a;=b", "+1"}), "-1.5,'-A1,\" '@x\",\"a;'=b\",'+1\r\n");
  const test::Scratch scratch;
  EXPECT_EQ(make_run_folder(scratch.path(), record).parent_path(), scratch.path());
}

TEST(RunFolder, NeverHoldsTwoRuns) {
  const test::Scratch scratch;
  const Record record = sample_record(84);
  const auto folder = make_run_folder(scratch.path() / "runs", record);
  EXPECT_EQ(folder.filename(), "20260301T140509Z_A17_SIMULATED");
  EXPECT_NE(make_run_folder(scratch.path() / "runs", record), folder);
  write_reports(record, folder);
  EXPECT_THROW(write_reports(sample_record(90), folder), RigError);
  EXPECT_EQ(load_record(folder).outcome, Outcome::fail);
  EXPECT_EQ(test::slurp(folder / "report.html"), html_report(record));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 4);
}

TEST(RecordJson, RefusesACountThatIsNone) {
  const auto with_attempt = [](const std::string& number) {
    return record_from_json(R"({"format": 1, "outcome": "pass", "steps": [{"attempt": )" + number + "}]}",
                            "r.json");
  };
  EXPECT_EQ(with_attempt("2.0").steps.at(0).attempt, 2);
  for (const char* number : {"1e308", "4294967296", "1.5"})
    EXPECT_THAT(test::input_error([&] { with_attempt(number); }),
                testing::HasSubstr("where a count belongs"));
}

}  // namespace
}  // namespace oxirig
