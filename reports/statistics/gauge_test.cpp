#include <cmath>

#include "reports/database/open_run.h"
#include "reports/database/testing/database_testing.h"
#include "reports/statistics/gauge_sources.h"

namespace oxirig {
namespace {

using testing::HasSubstr;

GaugeStudy study_of(const std::string& text, const GaugeColumns& columns = {}) {
  return study_gauge(gauge_data(Table(text, "t.csv"), columns).readings, "t.csv");
}

TEST(Gauge, MatchesTheAiagExample) {
  OXIRIG_NEEDS_SHARED_DATA();
  const GaugeStudy study = study_of(test::slurp(test::shared_data("statistics/aiag_grr.csv")));
  EXPECT_TRUE(study.interaction_pooled);
  EXPECT_NEAR(study.ev, 0.19993, 5e-6);
  EXPECT_NEAR(study.av, 0.22684, 5e-6);
  EXPECT_NEAR(study.grr, 0.30237, 5e-6);
  EXPECT_NEAR(study.pv, 1.04233, 5e-6);
  EXPECT_NEAR(study.percent_grr, 27.9, 0.05);
  EXPECT_EQ(study.ndc, 4);
}

// Cell means 1, 3, 13, 11: the mean squares are 200 for parts, 0 for appraisers, 8 and 0.02.
TEST(Gauge, KeepsARealInteraction) {
  const GaugeStudy study =
      study_of("Part;Appraiser;Trial 1;Trial 2\n1;A;0,9;1,1\n1;B;2,9;3,1\n2;A;12,9;13,1\n2;B;10,9;11,1\n");
  EXPECT_FALSE(study.interaction_pooled);
  EXPECT_NEAR(study.ev, std::sqrt(0.02), 1e-9);
  EXPECT_NEAR(study.interaction, std::sqrt((8 - 0.02) / 2), 1e-9);
  EXPECT_EQ(study.av, 0);
  EXPECT_NEAR(study.pv, std::sqrt((200 - 8) / 4.0), 1e-9);
  // With one degree of freedom on each side, the tail of F is that of a Cauchy distribution.
  EXPECT_NEAR(study.anova[0].p.value(), 1 - std::atan(5) * 2 / M_PI, 1e-9);
}

TEST(Gauge, WorksWithOneAppraiser) {
  const GaugeStudy study = study_of("part,trial,value\n1,1,1\n1,2,3\n2,1,11\n2,2,13\n");
  EXPECT_NEAR(study.grr, std::sqrt(2), 1e-9);
  EXPECT_NEAR(study.pv, 7, 1e-9);
  EXPECT_THAT(study.warnings, testing::Contains(HasSubstr("one appraiser")));
}

TEST(Gauge, RefusesAStudyThatCannotBeJudged) {
  const auto refusal = [](const std::string& text) { return test::input_error([&] { study_of(text); }); };
  EXPECT_THAT(refusal("part,operator,1,2\n1,A,1,2\n1,B,1,2\n2,A,3,4\n"),
              HasSubstr("part '2' has 0 readings by 'B'"));
  EXPECT_THAT(refusal("part,value\n1,1\n2,3\n"), HasSubstr("at least twice"));
  EXPECT_THAT(refusal("part,value\n1,1\n1,3\n"), HasSubstr("two parts"));
  EXPECT_THAT(refusal("part,value\n1,0.1\n1,0.1\n2,0.1\n2,0.1\n"), HasSubstr("are the same"));
  EXPECT_THAT(refusal("part,who,value\n1,A,1\n1,B,2\n2,A,3\n2,B,4\n"), HasSubstr("--appraiser 2"));
}

TEST(Gauge, ComesFromTheLatestStoredRuns) {
  const test::Scratch scratch;
  const auto database = open_station_database(scratch / "results.db");
  int minute = 0;
  const auto add = [&](const char* serial, const char* slot, double ratio, bool simulated = false) {
    Record record = test::sample_run(serial, Outcome::pass, ++minute, ratio);
    record.slot = slot;
    record.simulated = simulated;
    test::store(*database, record);
  };
  add("P1", "A", 99);
  for (const double noise : {-0.001, 0.001}) {
    add("P1", "A", 0.50 + noise);
    add("P1", "B", 0.51 + noise);
    add("P2", "A", 0.54 + noise);
    add("P2", "B", 0.55 + noise);
  }
  add("P1", "A", 77, true);
  const GaugeData data = gauge_data(*database, {.measurement = "ratio", .appraiser = "slot"});
  EXPECT_THAT(data.warnings, testing::ElementsAre(HasSubstr("1 older")));
  EXPECT_NEAR(data.tolerance.value(), 0.12, 1e-12);
  const GaugeStudy study = study_gauge(data.readings, data.source);
  EXPECT_NEAR(study.ev, std::sqrt(8e-6 / 5), 1e-9);
  EXPECT_NEAR(study.av, std::sqrt((2e-4 - 8e-6 / 5) / 4), 1e-9);
}

}  // namespace
}  // namespace oxirig
