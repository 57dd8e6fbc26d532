#include <fmt/core.h>

#include "reports/certificate/certificate.h"
#include "rig/base/text.h"
#include "rig/calibration/procedure/calibration_testing.h"
#include "rig/calibration/procedure/sweep_points.h"

namespace oxirig {
namespace {

using test::VirtualCalibration;
using testing::HasSubstr;

const std::string kShortCalibration = R"(
defaults.duration = "0 s"
[[step]]
name = "fit"
sweep.spo2 = [96, 84, 72]
[[step]]
name = "verify"
sweep.spo2 = [90, 78]
[[step]]
name = "verify-bright"
remove = true
[[step]]
name = "verify-resting"
remove = true
)";
const std::string kOffBoard = "[bench.parts]\nred_wavelength_error = '10 nm'\na = 109.5\n";
const Coefficients kFactory = {{"a", 109.5}, {"b", 25}};

/// Asks the board itself, after the run and a fresh start, through a link that works.
Coefficients truly_held(const Job& job, const Bench& bench) {
  bench.power->off();
  bench.clock->sleep(0.5);
  bench.power->on();
  bench.clock->sleep(0.2);
  bench.serial->write("C?\n");
  bench.clock->sleep(0.3);
  std::string heard;
  for (const TimedBytes& burst : bench.serial->read()) heard += burst.bytes;
  Coefficients held;
  for (const std::string_view line : split(heard, '\n'))
    held = job.board.commands.at("read_curve").match_reply(line).value_or(held);
  return held;
}

std::string file_named(const Record& record, const std::string& name) {
  for (const OutputFile& file : calibration_files(record)) {
    if (file.name == name) return file.content;
  }
  return "";
}

TEST(Calibration, RefusesACurveThatHoldsAtOnlyOneLightLevelOrPulseRate) {
  for (const auto& [parts, cause] : {std::pair{"red_bypass = 20\nred_led_error = -16.7", "light-level"},
                                     {"red_filter = '10 ms'", "pulse-rate"}}) {
    VirtualCalibration rig("", fmt::format("[bench.parts]\n{}\n", parts));
    EXPECT_EQ(rig.run().holds, Holding::old_coefficients) << parts;
    EXPECT_EQ(rig.record.outcome, Outcome::fail);
    EXPECT_EQ(rig.record.diagnosis.at(0).id, cause);
  }
}

TEST(Calibration, TheCertificateSaysWhatWasCovered) {
  VirtualCalibration whole("", "");
  whole.run();
  EXPECT_LT(whole.record.board_seconds, 30);
  EXPECT_THAT(file_named(whole.record, "certificate.html"),
              HasSubstr("a pulse of 60 and 180 bpm, 3 % perfusion, and 100 and 140 % of the levelled light"));
  VirtualCalibration less("[[step]]\nname = 'verify-bright'\ncommand = 'unheard_of'\n", "");
  EXPECT_EQ(less.run().holds, Holding::new_coefficients);
  EXPECT_THAT(file_named(less.record, "certificate.html"), HasSubstr("at one light level only"));
}

TEST(Calibration, BringsBoardsThatAreSixPercentOffWithinHalfAPercent) {
  for (const char* parts :
       {"red_wavelength_error = '15 nm'", "red_wavelength_error = '-13 nm'", "a = 116", "a = 104"}) {
    VirtualCalibration rig("", fmt::format("[bench.parts]\n{}\n", parts));
    const Calibration result = rig.run();
    ASSERT_EQ(rig.record.outcome, Outcome::pass) << parts << result.statement;
    double worst = 0;
    for (const ReadingPair& pair : result.before.pairs)
      worst = std::max(worst, std::abs(pair.reading - pair.reference));
    EXPECT_GT(worst, 5.8) << parts;
    for (const RangeAccuracy& decade : result.after.decades) EXPECT_LT(decade.arms.value(), 0.5) << parts;
    EXPECT_EQ(truly_held(*rig.job, rig.bench), result.new_coefficients);
    EXPECT_THAT(file_named(rig.record, "certificate.html"),
                testing::AllOf(HasSubstr("CALIBRATED"), HasSubstr("virtual finger")));
    EXPECT_THAT(file_named(rig.record, "spo2_curve.h"), HasSubstr("SIMULATED"));
  }
}

TEST(Calibration, MendsABoardWhoseMemoryIsBlank) {
  VirtualCalibration rig(kShortCalibration, "[bench.parts]\na = 0\nb = 0\n");
  EXPECT_NEAR(rig.run().held_coefficients.at("b"), 25, 0.5);
  EXPECT_EQ(rig.record.outcome, Outcome::pass);
}

TEST(Calibration, ADryRunFitsAndWritesNothing) {
  VirtualCalibration rig(kShortCalibration, kOffBoard);
  const Calibration result = rig.run({.dry_run = true});
  EXPECT_EQ(rig.record.outcome, Outcome::pass);
  EXPECT_GT(result.fit->curve.values[1], 27);
  EXPECT_EQ(truly_held(*rig.job, rig.bench), kFactory);
  EXPECT_THAT(file_named(rig.record, "certificate.html"),
              testing::AllOf(HasSubstr("DRY RUN"), testing::Not(HasSubstr("CALIBRATED"))));
}

TEST(Calibration, ALineThatDoesNotFitSaysSoAndAQuadraticMendsIt) {
  const std::string bent = R"(curve = { a = 104, b = 6, c = -10 }
[commands]
read_curve.reply = "# C,{a},{b},{c}"
write_curve = { send = "C,{a:.2f},{b:.2f},{c:.2f}\n", reply = "# C,{a},{b},{c}" }
)";
  const std::string plan = "calibration.bounds = { a = { max = 130 }, b = { min = 0 } }\n";
  VirtualCalibration line(plan, "", bent);
  EXPECT_FALSE(line.run().fit.value().model_fits);
  EXPECT_EQ(line.record.outcome, Outcome::fail);
  EXPECT_THAT(line.record.diagnosis.at(0).sentence, HasSubstr("linear model does not fit"));
  EXPECT_THAT(file_named(line.record, "certificate.html"), HasSubstr("the model does not fit"));
  EXPECT_EQ(file_named(line.record, "spo2_curve.h"), "");

  VirtualCalibration quadratic(plan + "calibration.model = 'quadratic'\n",
                               "[bench.parts]\nred_wavelength_error = '8 nm'\n", bent);
  const Calibration result = quadratic.run();
  ASSERT_EQ(quadratic.record.outcome, Outcome::pass) << result.statement;
  EXPECT_GT(*result.before.overall.arms, 2);
  EXPECT_LT(*result.after.overall.arms, 0.2);
}

TEST(Calibration, EachKindOfFailureLeavesTheOldCoefficients) {
  struct Case {
    std::string plan;
    std::string parts;
    std::string fault;
    std::string cause;
  };
  for (const Case& given : {Case{"calibration.bounds.b.max = 26\n", "", "", "above its bound of 26"},
                            Case{"", "memory_worn = 1\n", "", "after a power cycle"},
                            Case{"", "", "spo2-frozen", ""}, Case{"", "", "leds-swapped", ""}}) {
    VirtualCalibration rig(given.plan + kShortCalibration, kOffBoard + given.parts, "", 1, given.fault);
    const Calibration result = rig.run();
    EXPECT_EQ(rig.record.outcome, Outcome::fail) << given.cause << given.fault;
    EXPECT_THAT(rig.record.diagnosis.at(0).sentence, HasSubstr(given.cause));
    EXPECT_EQ(result.held_coefficients, kFactory);
    EXPECT_EQ(truly_held(*rig.job, rig.bench), kFactory);
    EXPECT_THAT(file_named(rig.record, "certificate.html"), HasSubstr("NO CERTIFICATE"));
  }
}

TEST(Calibration, TheLimitOnArmsCanFailAfterWriting) {
  // Two points always fit, so only the verification can show the noise.
  VirtualCalibration rig("calibration.max_arms = '0.002 %'\n[[step]]\nname = 'fit'\nsweep.spo2 = [96, 72]\n",
                         kOffBoard);
  EXPECT_EQ(rig.run().holds, Holding::old_coefficients);
  EXPECT_THAT(rig.record.diagnosis.at(0).sentence, HasSubstr("still misses"));
  EXPECT_EQ(truly_held(*rig.job, rig.bench), kFactory);
}

enum class Mishap {
  requests_lost,
  replies_lost,
  half_a_request,
  wrong_digit,
  port_gone,
  abort,
  analyzer_gone,
  supply_gone
};

/// Stands between the run and the board's port. From the `first` command on, `count` of them meet the mishap.
class CutLink : public SerialPort {
 public:
  CutLink(std::shared_ptr<SerialPort> port, AbortFlag& abort, Mishap mishap, int first, int count)
      : port_(std::move(port)), abort_(abort), mishap_(mishap), first_(first), count_(count) {}

  bool struck() const { return sent_ >= first_; }
  bool is(Mishap mishap) const { return mishap == mishap_ && struck() && sent_ < first_ + count_; }

  InstrumentRecord open() override { return port_->open(); }
  double latency_s() const override { return port_->latency_s(); }
  std::vector<TimedBytes> read() override {
    auto bursts = port_->read();
    return is(Mishap::replies_lost) ? std::vector<TimedBytes>() : bursts;
  }
  void write(std::string_view bytes) override {
    sent_ += bytes.starts_with('C') ? 1 : 0;
    if (is(Mishap::abort)) abort_.request();
    if (is(Mishap::port_gone)) throw RigError("the port is gone");
    std::string passed(is(Mishap::half_a_request) ? bytes.substr(0, bytes.size() - 2) : bytes);
    if (is(Mishap::wrong_digit) && passed.size() > 5) passed[4] ^= 1;
    if (!is(Mishap::requests_lost)) port_->write(passed);
  }

 private:
  std::shared_ptr<SerialPort> port_;
  AbortFlag& abort_;
  Mishap mishap_;
  int first_;
  int count_;
  int sent_ = 0;
};

struct FailingAnalyzer : LogicAnalyzer {
  FailingAnalyzer(std::shared_ptr<LogicAnalyzer> analyzer, const CutLink& link)
      : real(std::move(analyzer)), cut(link) {}
  InstrumentRecord open() override { return real->open(); }
  CaptureInfo start(const std::vector<std::string>& channels) override { return real->start(channels); }
  bool read(LogicBlock& block) override {
    if (cut.is(Mishap::analyzer_gone)) throw RigError("the analyzer is gone");
    return real->read(block);
  }
  void stop() override { real->stop(); }

  std::shared_ptr<LogicAnalyzer> real;
  const CutLink& cut;
};

struct FailingSupply : Power {
  FailingSupply(std::shared_ptr<Power> supply, const CutLink& link) : real(std::move(supply)), cut(link) {}
  InstrumentRecord open() override { return real->open(); }
  void on() override { real->on(); }
  void off() override {
    if (cut.is(Mishap::supply_gone)) throw RigError("the supply is gone");
    real->off();
  }

  std::shared_ptr<Power> real;
  const CutLink& cut;
};

class CutCalibration : public testing::TestWithParam<Mishap> {};

// The commands are: read, read, write, read back, read after the power cycle, read after verifying.
TEST_P(CutCalibration, TheRecordAlwaysSaysWhatTheBoardHolds) {
  constexpr int kForEver = 1000;
  for (int first = 2; first <= 6; ++first) {
    for (const int count : {1, kForEver}) {
      SCOPED_TRACE(fmt::format("from command {}, for {}", first, count));
      VirtualCalibration rig(kShortCalibration, kOffBoard);
      const Bench sound = rig.bench;
      const auto link = std::make_shared<CutLink>(sound.serial, rig.abort, GetParam(), first, count);
      rig.bench.serial = link;
      rig.bench.analyzer = std::make_shared<FailingAnalyzer>(sound.analyzer, *link);
      rig.bench.power = std::make_shared<FailingSupply>(sound.power, *link);
      const Calibration result = rig.run();
      const Coefficients held = truly_held(*rig.job, sound);
      ASSERT_TRUE(link->struck());

      if (rig.record.outcome == Outcome::pass) {
        EXPECT_EQ(result.holds, Holding::new_coefficients);
      }
      if (result.holds == Holding::new_coefficients) {
        EXPECT_EQ(held, result.held_coefficients);
        EXPECT_EQ(result.after.pairs.size(), 2);
        EXPECT_NEAR(held.at("b"), 27.9, 0.5);
      } else if (result.holds == Holding::old_coefficients) {
        EXPECT_EQ(held, kFactory);
      } else {
        EXPECT_THAT(join(rig.record.warnings), HasSubstr("UNKNOWN"));
        // Only a link or a supply that never comes back can keep the old coefficients from being confirmed.
        EXPECT_TRUE(count == kForEver && GetParam() != Mishap::abort && GetParam() != Mishap::analyzer_gone);
        if (GetParam() == Mishap::replies_lost || GetParam() == Mishap::supply_gone) {
          EXPECT_EQ(held, kFactory);
        }
      }
      const bool in_rig = GetParam() == Mishap::port_gone || GetParam() == Mishap::analyzer_gone;
      if (in_rig) {
        EXPECT_EQ(rig.record.outcome, Outcome::error);
      }
      if (GetParam() == Mishap::abort && first < 6) {
        EXPECT_EQ(rig.record.outcome, Outcome::aborted);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Each, CutCalibration,
                         testing::Values(Mishap::requests_lost, Mishap::replies_lost, Mishap::half_a_request,
                                         Mishap::wrong_digit, Mishap::port_gone, Mishap::abort,
                                         Mishap::analyzer_gone, Mishap::supply_gone));

TEST(Phantom, ItsCertificateIsRecordedAndAnOverdueOneStopsTheRun) {
  VirtualCalibration overdue(kShortCalibration, "[phantom]\ncertificate = 'C-1'\ndue = 2001-02-03\n");
  overdue.run();
  EXPECT_EQ(overdue.record.outcome, Outcome::error);
  EXPECT_THAT(overdue.record.diagnosis.at(0).sentence, HasSubstr("due on 2001-02-03"));

  VirtualCalibration valid("",
                           "[phantom]\ncertificate = 'C-1'\ndue = '2999-02-03'\noptics = "
                           "'transmission'\nspo2_uncertainty = '0.5 %'\n");
  EXPECT_NEAR(*valid.run().fit->terms[0].standard_error, 0.5, 0.05);
  EXPECT_THAT(file_named(valid.record, "certificate.html"),
              testing::AllOf(HasSubstr("certificate: C-1"),
                             HasSubstr("transmission phantom was used on a reflectance board")));
}

TEST(CalibrationPlan, IsRefusedBeforeAnythingMoves) {
  const auto refusal = [](const std::string& plan, const std::string& station = "",
                          const std::string& board = "") {
    return test::input_error([&] { choose_procedure(*VirtualCalibration(plan, station, board).job); });
  };
  EXPECT_THAT(refusal("calibration.modle = 'linear'"), HasSubstr("Did you mean 'model'?"));
  EXPECT_THAT(refusal("calibration.model = 'quadratic'"), HasSubstr("must send a, b, c"));
  EXPECT_THAT(refusal("calibration.model = 'table'"), HasSubstr("knots"));
  EXPECT_THAT(refusal("calibration.bounds.a.min = 200"), HasSubstr("min is above max"));
  EXPECT_THAT(refusal("calibration.fixed_point = '8.8'"), HasSubstr("plan.toml:2"));
  EXPECT_THAT(refusal("[[step]]\nname = 'fit'\nsweep.spo2 = [90]"), HasSubstr("too few distinct points"));
  EXPECT_THAT(refusal("[[step]]\nname = 'verify'\nsweep.spo2 = [94]"), HasSubstr("also a point of the fit"));
  EXPECT_THAT(refusal("[[step]]\nname = 'verify'\nremove = true"), HasSubstr("nothing would prove"));
  EXPECT_THAT(refusal("", "phantom.due = '1/3/2027'"), HasSubstr("station.toml:2: "));
  EXPECT_THAT(refusal("", "", "commands.read_curve.reply = '# C,{a}'"),
              HasSubstr("its reply must give a, b"));
}

TEST(SweepPoints, ClampedReadingsTakeTheRigsRatioWithTheBoardsOffset) {
  std::vector<StepRecord> steps;
  for (const double spo2 :
       {100, 94, 88, 82, 76, 70}) {  // the board's R is the rig's less 0.04; it shows 78 to 100
    const double ratio = (110 - spo2) / 25;
    steps.push_back(
        {.stimulus = {{"spo2", spo2}},
         .measurements = {{"reported_spo2", std::clamp(spo2 + 1, 78.0, 100.0)}, {"ratio", ratio}}});
  }
  steps.push_back({.name = "mute", .stimulus = {{"spo2", 60}}});
  std::vector<std::string> warnings;
  const auto points = points_from_readings(steps, {.values = {110, 25}}, warnings);
  ASSERT_EQ(points.size(), 6);
  for (const CalibrationPoint& point : points) EXPECT_NEAR(point.ratio, (109 - point.spo2) / 25, 1e-9);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("mute")));
}

}  // namespace
}  // namespace oxirig
