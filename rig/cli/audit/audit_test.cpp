// Plans that are approved, records that are signed, and the rules of a line, through the whole program.
#include "rig/cli/audit/audit_test.h"

#include "reports/database/open_run.h"
#include "reports/database/testing/database_testing.h"

namespace oxirig {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using Audited = test::AuditedLine;

TEST_F(Audited, ThePlansHashFollowsItsStepsAndLimitsAndNotItsLayout) {
  const auto hash = [&] { return record()["plan_sha256"]; };
  plan("limits.ir_noise_pct = { max = 0.2 }\nlimits.sample_rate_hz = { min = 100, max = 900 }");
  const json first = hash();
  scratch_.write("base.toml",
                 "extends = 'light-to-time/limits'\n[limits]\nsample_rate_hz = { nominal = '0.5 kHz', "
                 "tolerance = 400 }\n"
                 "[defaults]\nstimulus.perfusion = 3\n");
  scratch_.write("plan.toml",
                 "# Laid out anew\nextends = 'base.toml'\nrevision = 7\ndescription = "
                 "'x'\nlimits.ir_noise_pct.max = '0.2 %'\n"
                 "[[step]]\nstimulus = { pulse_rate = 240, spo2 = 90.0 }\nname = 'spo2-90'\n");
  EXPECT_EQ(hash(), first);
  plan("limits.ir_noise_pct = false\nlimits.sample_rate_hz = { min = 100, max = 900 }");
  EXPECT_NE(hash(), first);
  EXPECT_EQ(stored({"history", "--revision", first.get<std::string>().substr(0, 8)}).size(), 2);
  EXPECT_EQ(stored({"history", "--revision", "7"}).at(0)["plan_sha256"], first);
  EXPECT_EQ(stored({"stats"})["by_revision"].size(), 3);

  const std::string meter =
      "[[step]]\nname = 'meter'\nrun = ['echo', '9 mA']\nlimits.current = { max = 5, unit = ";
  plan("", meter + "'mA' }");
  const json in_milliamperes = hash();
  plan("", meter + "'A' }");
  EXPECT_NE(hash(), in_milliamperes);
}

TEST_F(Audited, OnlyAPlanThatAKnownApproverSignedCounts) {
  const auto approve = [&](const std::string& by) {
    return test::oxirig({"approve", scratch_ / "plan.toml", "--by", by, "--key", scratch_ / by, "--out",
                         scratch_ / "approvals", "--json"});
  };
  const auto objection = [&](const std::vector<std::string>& more = {}) {
    return record(more).value("engineering_run", "");
  };
  EXPECT_THAT(approve("Quality").err, HasSubstr("revision"));
  plan("revision = 'A'");
  const json approval = json::parse(approve("Quality").out);
  station("approvals = 'approvals'\napprovers.Quality = " + approval["key"].dump());
  EXPECT_EQ(record({"--serial", "S1"})["plan_approval"]["date"], approval["date"]);

  const std::string board = scratch_.write("board.toml", "extends = 'light-to-time'\nstartup = '77 ms'");
  EXPECT_THAT(objection({"--board", board}), HasSubstr("is for another board file"));
  plan("revision = 'A'\nlimits.ir_noise_pct = false");
  EXPECT_THAT(objection(), HasSubstr("is for other steps or limits"));
  json forged = approval;
  forged["plan_sha256"] = json::parse(approve("Intern").out)["plan_sha256"];
  scratch_.write("approvals/forged.json", forged.dump());
  EXPECT_THAT(objection(), testing::AllOf(HasSubstr("signed by Intern with a key"),
                                          HasSubstr("changed after it was signed")));
  EXPECT_EQ(stored({"history"}).at(0)["purpose"], "engineering");
  EXPECT_EQ(stored({"stats"})["boards"], 1);
}

TEST_F(Audited, VerifyGivesItsThreeExitCodes) {
  const std::string text = run({"--serial", "S1"}).out;
  const auto verify = [](const std::vector<std::string>& what) {
    return test::Child([&] {
             std::vector<std::string> all = {test::program(), "verify"};
             all.insert(all.end(), what.begin(), what.end());
             return all;
           }())
        .wait();
  };
  EXPECT_EQ(verify({std::filesystem::directory_iterator(scratch_ / "reports")->path()}).exit_code, 0);
  EXPECT_EQ(verify({scratch_.write("printed.json", text)}).exit_code, 0);
  EXPECT_EQ(verify({scratch_ / "printed.json", "--key", std::string(64, 'a')}).exit_code, 1);
  EXPECT_EQ(
      verify({scratch_.write("edited.json", std::string(text).replace(text.find("\"S1\""), 4, "\"S2\""))})
          .exit_code,
      1);
  EXPECT_EQ(verify({scratch_.write("cut.json", text.substr(0, 900))}).exit_code, 2);
  EXPECT_EQ(verify({"--db", scratch_ / "cut.json"}).exit_code, 2);
  EXPECT_EQ(verify({"--db", database_}).exit_code, 0);
  open_station_database(database_)->run("UPDATE runs SET lot = 'L9'");
  const test::Finished altered = verify({"--db", database_});
  EXPECT_EQ(altered.exit_code, 1);
  EXPECT_THAT(altered.out, HasSubstr("(S1): its row was changed: its lot is 'L9'"));
}

TEST_F(Audited, NeedsItsLabelsItsFieldsAndABadge) {
  const std::string operators = scratch_ / "operators.toml";
  ASSERT_EQ(test::oxirig({"badge", "Night \"1\"", "--file", operators}, "B-77120\n").exit_code, 0);
  EXPECT_THAT(test::oxirig({"badge", "Day", "--file", operators}, "B-77120\n").err,
              HasSubstr("this badge is Night"));
  station("require = ['lot', 'operator']\nfields.work_order = { label = 'Work order', pattern = 'WO-\\d+' }");
  EXPECT_THAT(refusal({"--operator", "Day", "--field", "work_order=WO-1"}), HasSubstr("needs the lot"));
  EXPECT_THAT(refusal({"--lot", "L", "--field", "work_order=WO-1"}), HasSubstr("needs the operator"));
  EXPECT_THAT(refusal({"--lot", "L", "--operator", "Day"}), HasSubstr("needs the field 'Work order'"));
  EXPECT_THAT(refusal({"--field", "work_order=1"}), HasSubstr("does not match"));
  EXPECT_THAT(refusal({"--field", "workorder=WO-1"}), HasSubstr("Did you mean 'work_order'?"));
  EXPECT_EQ(
      record({"--lot", "L", "--operator", "Day", "--field", "work_order=WO-1"})["line_fields"]["work_order"],
      "WO-1");
  EXPECT_EQ(stored({"history", "--field", "work_order=WO-1"}).size(), 1);
  EXPECT_EQ(stored({"history", "--field", "order=WO-1"}).size(), 0);

  station("operators = 'operators.toml'");
  EXPECT_THAT(refusal(), HasSubstr("nobody is signed in"));
  EXPECT_THAT(refusal({"--operator", "Night \"1\""}), HasSubstr("by their badges"));
  EXPECT_THAT(refusal({"--lot", "B-77120"}), HasSubstr("the code of a badge"));
  EXPECT_EQ(run({}, "", {"OXIRIG_BADGE=B-77121"}).exit_code, 2);
  const std::string text = run({}, "", {"OXIRIG_BADGE=B-77120"}).out;
  EXPECT_EQ(json::parse(text)["operator"], "Night \"1\"");
  EXPECT_THAT(text + test::slurp(operators), testing::Not(HasSubstr("B-77120")));
}

TEST_F(Audited, CapsRetestsAndMarksThemInEveryReport) {
  station("retests = { max = 1, reasons = ['reseated', 'reworked'] }");
  EXPECT_THAT(refusal(), HasSubstr("needs the serial"));
  EXPECT_EQ(record({"--serial", "S1", "--fault", "stimulus-refuses"})["outcome"], "error");
  EXPECT_EQ(record({"--serial", "S1", "--fault", "clock-fast"})["retest"], false);
  EXPECT_THAT(refusal({"--serial", "S1"}), HasSubstr("reason for a retest: reseated, reworked"));
  EXPECT_THAT(refusal({"--serial", "S1", "--reason", "luck"}), HasSubstr("reason for a retest"));
  const json again = record({"--serial", "S1", "--reason", "reworked"});
  EXPECT_EQ(again["retest"], true);
  EXPECT_THAT(refusal({"--serial", "S1", "--reason", "reworked"}), HasSubstr("allows 1 retest"));

  const std::filesystem::path folder = stored({"history"}).at(0)["folder"].get<std::string>();
  for (const char* report : {"report.html", "junit.xml"})
    EXPECT_THAT(test::slurp(folder / report), HasSubstr("yes: reworked"));
  EXPECT_THAT(test::slurp(folder / "measurements.csv"), HasSubstr(again["id"].get<std::string>() + ",true"));
  EXPECT_THAT(test::oxirig({"history", again["id"], "--db", database_}).out, HasSubstr("RETEST"));
  EXPECT_THAT(test::oxirig({"history", "--db", database_, "--measurements", "-"}).out,
              HasSubstr(",test,true,pass,spo2-90,ratio,0."));
}

TEST_F(Audited, ARouteIsFollowedAcrossStations) {
  test::Postgres postgres;
  const auto calibrate = [&](const std::string& serial, Outcome outcome, int minute) {
    Record run = test::sample_run(serial, outcome, minute);
    run.plan = "calibration";
    run.simulated = true;
    test::store(*open_station_database(scratch_ / "other.db"), run);
    ASSERT_EQ(test::oxirig({"sync", postgres.url(), "--db", scratch_ / "other.db"}).exit_code, 0);
  };
  station("route = ['calibration', 'plan', 'packing']\nserver = '" + postgres.url() + "'");
  EXPECT_THAT(refusal({"--serial", "S1"}), HasSubstr("must pass 'calibration' first"));
  calibrate("S1", Outcome::pass, 0);
  EXPECT_EQ(run({"--serial", "S1"}).exit_code, 0);
  calibrate("S1", Outcome::fail, 1);
  EXPECT_THAT(refusal({"--serial", "S1"}), HasSubstr("failed it last on line-1"));
  calibrate("S2", Outcome::pass, 2);
  postgres.crash();
  EXPECT_EQ(run({"--serial", "S2"}).exit_code, 3);
  EXPECT_EQ(stored({"history"}).size(), 1);
}

TEST_F(Audited, AnAfterRunCommandThatFailsIsShownAndTriedAgain) {
  station(R"(after_run = ["sh", "-c", 'test -e ready && cp "$1" "got-$OXIRIG_SERIAL"', "sh", "{record}"])");
  const test::Finished first = run({"--serial", "$(touch owned)"});
  EXPECT_EQ(first.exit_code, 0);
  EXPECT_THAT(first.err, HasSubstr("after-run command failed"));
  scratch_.write("ready", "");
  EXPECT_EQ(run({"--serial", "S2", "--fault", "clock-fast"}).exit_code, 1);
  EXPECT_EQ(test::slurp(scratch_ / "got-$(touch owned)"), first.out);
  EXPECT_TRUE(std::filesystem::remove(scratch_ / "got-S2"));
  EXPECT_EQ(run({"--serial", "S3"}).exit_code, 0);
  EXPECT_FALSE(std::filesystem::exists(scratch_ / "got-S2") || std::filesystem::exists(scratch_ / "owned"));

  station(R"(after_run = ["env", "bash", "-ec", "print-label {serial}"])");
  EXPECT_THAT(refusal(), HasSubstr("a shell would take {serial} for commands"));
}

}  // namespace
}  // namespace oxirig
