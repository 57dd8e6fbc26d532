#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "reports/json/record_json.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class FitCommand : public testing::Test {
 protected:
  test::Finished fit(const std::string& table, std::vector<std::string> options = {}) {
    options.insert(options.begin(), {"fit", scratch_.write("points.csv", table)});
    return test::oxirig(options);
  }

  json fit_json(const std::string& table, std::vector<std::string> options = {}) {
    options.emplace_back("--json");
    const test::Finished finished = fit(table, options);
    EXPECT_EQ(finished.exit_code, 0) << finished.err;
    return json::parse(finished.out);
  }

  void write_run(const std::string& serial, double a, bool simulated = true) {
    Record record{.id = serial, .outcome = Outcome::pass, .simulated = simulated, .serial = serial};
    for (const double spo2 : {97, 90, 80}) {
      record.steps.push_back({.stimulus = {{"spo2", spo2}}, .measurements = {{"ratio", (a - spo2) / 25}}});
    }
    std::filesystem::create_directories(scratch_.path() / "runs" / serial);
    scratch_.write("runs/" + serial + "/record.json", record_to_json(record));
  }

  test::Scratch scratch_;
};

constexpr const char* kExact = "R,SpO2\n0.4,100\n0.8,90\n1.2,80\n1.6,70\n";

TEST_F(FitCommand, GivesFingerSimsLineAndQuadratic) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::string table = test::slurp(test::shared_data("statistics/fingersim.csv"));
  const json line = fit_json(table);
  EXPECT_NEAR(line["a"].get<double>(), 115.708, 5e-4);
  EXPECT_NEAR(line["b"].get<double>(), 30.047, 5e-4);
  const json quadratic = fit_json(table, {"--model", "quadratic"});
  EXPECT_THAT(quadratic["coefficients"].get<std::vector<double>>(),
              testing::Pointwise(testing::DoubleNear(5e-4), {90.243, 34.308, -37.578}));
  EXPECT_THAT(quadratic["warnings"].dump(), HasSubstr("turns over"));
}

TEST_F(FitCommand, ReadsNistsFileAsItIs) {
  OXIRIG_NEEDS_SHARED_DATA();
  const std::string table = test::slurp(test::shared_data("statistics/Norris.dat"));
  EXPECT_NEAR(fit_json(table, {"--any-data"})["a"].get<double>(), -0.262323073774029, 1e-11);
  EXPECT_EQ(fit(table).exit_code, 2);
}

TEST_F(FitCommand, FindsTheColumns) {
  for (const char* table : {"Reference SpO2 (%);SpO2;Ratio\n100;97;0,4\n90;88;0,8\n70;66;1,6\n",
                            "100 0.4\n90 0.8\n70 1.6\n", "r,spo2\n0.4,1\n0.8,0.9\n1.6,0.7\n",
                            "R,u(R),SpO2,u_spo2\n0.4,0.01,100,0.2\n0.8,0.01,90,0.2\n1.6,0.02,70,0.2\n"}) {
    const json result = fit_json(table);
    EXPECT_NEAR(result["a"].get<double>(), 110, 1e-9) << table;
    EXPECT_EQ(result["chi_square"].is_number(), std::string_view(table).find("u(R)") != std::string::npos);
  }
  EXPECT_NEAR(fit_json("p,q\n0.4,100\n0.8,90\n", {"--ratio", "P", "--spo2", "2"})["b"].get<double>(), 25,
              1e-9);
}

TEST_F(FitCommand, RefusalsNameTheFileAndTheCause) {
  for (const auto& [table, cause] : {std::pair{"R,SpO2\n0.5,80\n1,97\n", "red and IR swapped"},
                                     {"R,SpO2\n0.5,97\n", "too few distinct points"},
                                     {"R,SpO2\n97,0.5\n80,1.2\n", "looks like SpO2"},
                                     {"R,SpO2\n0.5,97\n0.8,\n1.2,80\n", "points.csv:3:"},
                                     {"R,level\n0.5,97\n1.2,80\n", "--spo2"}}) {
    const test::Finished finished = fit(table);
    EXPECT_EQ(finished.exit_code, 2);
    EXPECT_THAT(finished.err, testing::AllOf(HasSubstr("points.csv"), HasSubstr(cause)));
  }
  EXPECT_THAT(fit(kExact, {"--knots", "3"}).err, HasSubstr("--model table"));
}

TEST_F(FitCommand, JudgesALotFromRecordsOrFromATable) {
  const auto lot = [&] { return test::oxirig({"fit", scratch_ / "runs", "--json"}); };
  write_run("A", 110);
  write_run("B", 110.2);
  EXPECT_EQ(json::parse(lot().out)["lot"]["one_curve_serves"], true);
  EXPECT_EQ(json::parse(lot().out)["simulated"], true);
  write_run("C", 113);
  EXPECT_EQ(json::parse(lot().out)["lot"]["one_curve_serves"], false);
  write_run("D", 110, false);
  EXPECT_THAT(lot().err, HasSubstr("some of these points are simulated"));
  EXPECT_THAT(fit("serial,R,SpO2\nA,0.4,100\n,1.6,70\nB,0.5,100\n,1.7,70\n").out,
              HasSubstr("Each board needs its own curve"));
}

TEST_F(FitCommand, TakesTheRecordsOfCalibrationRuns) {
  for (const auto& [serial, error_nm] : {std::pair{"A", 0}, {"B", 10}}) {
    const std::string station = scratch_.write(
        "station.toml",
        fmt::format("extends = 'virtual'\nbench.parts.red_wavelength_error = '{} nm'", error_nm));
    const test::Finished run = test::oxirig({"run", "light-to-time/calibration", "--station", station,
                                             "--serial", serial, "--out", scratch_ / "runs", "--json"});
    ASSERT_EQ(run.exit_code, 0) << run.err;
    EXPECT_EQ(json::parse(run.out)["calibration"]["holds"], "new");
  }
  for (const auto& run : std::filesystem::directory_iterator(scratch_.path() / "runs")) {
    for (const char* name : {"certificate.html", "fit.json", "spo2_curve.h", "spo2_curve.vh"}) {
      EXPECT_TRUE(!run.is_directory() || exists(run.path() / name)) << name;
    }
  }
  EXPECT_THAT(test::oxirig({"fit", scratch_ / "runs"}).out, HasSubstr("Each board needs its own curve"));
}

TEST_F(FitCommand, ItsHeaderAndIncludeCompileAndHoldTheCurve) {
  const std::string table = scratch_.write("a*\\?.csv", "R,SpO2\n0,104\n1,86.5\n2,58\n");
  const std::vector<std::string> command = {"fit",           table,  "--model", "quadratic",
                                            "--fixed-point", "Q8.8", "--out",   scratch_ / "out"};
  ASSERT_EQ(test::oxirig(command).exit_code, 0);
  EXPECT_THAT(test::oxirig(command).err, HasSubstr("exists already"));
  EXPECT_THAT(test::slurp(scratch_ / "out/fit.html"), HasSubstr("does not establish clinical accuracy"));

  const std::string holds = "SPO2_CURVE_A == 104 * 256 && SPO2_CURVE_B == 12 * 256 && SPO2_CURVE_C == -1408";
  const std::string c = scratch_.write(
      "use.c", fmt::format("#include \"out/spo2_curve.h\"\n_Static_assert({}, \"\");\n", holds));
  const test::Finished compiled = test::Child({"gcc", "-Wall", "-Werror", "-fsyntax-only", c}).wait();
  EXPECT_EQ(compiled.exit_code, 0) << compiled.err;
  const std::string verilog = scratch_.write(
      "use.v",
      fmt::format("module use_curve;\n`include \"spo2_curve.vh\"\nif (!({})) $error(\"wrong\");\nendmodule\n",
                  holds));
  const test::Finished linted =
      test::Child({"verilator", "--lint-only", "-Wno-WIDTH", "-I" + scratch_ / "out", verilog}).wait();
  EXPECT_EQ(linted.exit_code, 0) << linted.err;
}

TEST_F(FitCommand, FitsTheReferenceAndNotWhatTheBoardRead) {
  for (const std::string header : {"R,SpO2,Reference", "R,SpO2,Simulator SpO2", "R,Board SpO2,Phantom (%)"})
    EXPECT_NEAR(fit_json(header + "\n0.4,101,100\n0.8,93,90\n1.2,85,80\n")["b"].get<double>(), 25, 1e-9)
        << header;
}

}  // namespace
}  // namespace oxirig
