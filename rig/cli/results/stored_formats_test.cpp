// What users have stored must keep opening. Each folder under stored/ was written by the first program to use
// that format, and is never written again. 1 has a database of one failed run and one calibration, and the
// evidence. 2 has a database of signed runs, with the approval and the badges of its station.
#include <nlohmann/json.hpp>

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

class StoredFormat1 : public testing::Test {
 protected:
  StoredFormat1() { std::filesystem::copy(test::source_folder() / "rig/cli/results/stored/1", copy_.path()); }

  nlohmann::json output_of(std::vector<std::string> arguments) const {
    arguments.emplace_back("--json");
    return nlohmann::json::parse(test::oxirig(arguments).out);
  }

  /// Also writes out the plan, board and station files that the record holds.
  nlohmann::json record_of(const std::string& serial) const {
    const auto runs = output_of({"history", "--db", copy_ / "results.db", "--serial", serial});
    auto record =
        output_of({"history", runs.at(0)["id"], "--db", copy_ / "results.db", "--out", copy_ / serial});
    for (const auto& file : record["files"]) copy_.write(file["path"], file["text"].get<std::string>());
    return record;
  }

  test::Scratch copy_;
};

TEST_F(StoredFormat1, AFailedRunOpensAndItsFilesAndEvidenceGiveTheSameVerdict) {
  const nlohmann::json stored = record_of("A17");
  EXPECT_EQ(stored["lot"], "2609");
  EXPECT_EQ(stored["causes"].at(0), "coefficients");
  const auto again = output_of({"run", copy_ / "short.toml", "--station", copy_ / "bench.toml", "--fault",
                                "wrong-coefficients", "--db", copy_ / "results.db"});
  EXPECT_EQ(again["causes"], stored["causes"]);
  EXPECT_EQ(output_of({"analyze", copy_ / "evidence.sr", "--board", copy_ / "board.toml"})["causes"],
            stored["causes"]);
  EXPECT_EQ(
      output_of({"compare", copy_ / "A17", copy_.write("again.json", again.dump())})["regressions"].size(),
      0);
  EXPECT_EQ(output_of({"stats", "--db", copy_ / "results.db"})["boards"], 3);
}

TEST_F(StoredFormat1, IsReadAsItIsAndUpgradedWholeByTheFirstRun) {
  const std::string database = copy_ / "results.db";
  const std::string bytes = test::slurp(database);
  const nlohmann::json records = {record_of("A17"), record_of("A18")};
  const nlohmann::json runs = output_of({"history", "--db", database});
  EXPECT_EQ(output_of({"verify", "--db", database})["unsigned"].size(), 2);
  EXPECT_EQ(test::slurp(database), bytes);

  output_of({"run", copy_ / "short.toml", "--station", copy_ / "bench.toml", "--db", database});
  nlohmann::json after = output_of({"history", "--db", database});
  after.erase(0);
  EXPECT_EQ(after, runs);
  EXPECT_EQ(nlohmann::json({record_of("A17"), record_of("A18")}), records);
  const nlohmann::json audit = output_of({"verify", "--db", database});
  EXPECT_EQ(audit["intact"], true);
  EXPECT_EQ(audit["unsigned"].size(), 2);
  EXPECT_EQ(audit["heads"].at(0)["place"], 3);
  EXPECT_EQ(test::oxirig({"verify", copy_.write("old.json", records[0].dump())}).exit_code, 2);
}

TEST_F(StoredFormat1, ACalibrationGivesItsCertificateAndItsCurveAgain) {
  const nlohmann::json stored = record_of("A18");
  const auto folder = std::filesystem::directory_iterator(copy_ / "A18")->path();
  EXPECT_THAT(test::slurp(folder / "certificate.html"), testing::HasSubstr("A18"));
  EXPECT_NEAR(output_of({"fit", folder})["a"], stored["calibration"]["fit"]["a"], 1e-6);
  EXPECT_EQ(output_of({"run", copy_ / "cal.toml", "--station", copy_ / "bench.toml"})["outcome"], "pass");
}

TEST(StoredFormat2, ItsSignaturesItsApprovalAndItsBadgeStillHold) {
  const test::Scratch copy;
  std::filesystem::copy(test::source_folder() / "rig/cli/results/stored/2", copy.path(),
                        std::filesystem::copy_options::recursive);
  const auto command = [&](std::vector<std::string> words) {
    words.insert(words.begin(), test::program());
    words.insert(words.end(), {"--db", copy / "results.db", "--json"});
    return test::Child(words, "", {"OXIRIG_BADGE=B-77120"}).wait().out;
  };
  const nlohmann::json stored = nlohmann::json::parse(command({"history"})).at(0);
  EXPECT_EQ(test::oxirig({"verify", copy.write("again.json", command({"history", stored["id"]}))}).exit_code,
            0);

  const nlohmann::json run =
      nlohmann::json::parse(command({"run", copy / "plan.toml", "--station", copy / "bench.toml", "--serial",
                                     "A18", "--field", "work_order=7"}));
  EXPECT_EQ(run.at("plan_sha256"), stored["plan_sha256"]);
  EXPECT_EQ(run.at("plan_approval")["by"], "Quality");
  EXPECT_EQ(run.at("operator"), "Night");
  EXPECT_EQ(nlohmann::json::parse(command({"verify"}))["signed"], 3);
}

}  // namespace
}  // namespace oxirig
