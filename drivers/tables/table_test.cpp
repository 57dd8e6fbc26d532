#include "drivers/tables/table.h"

#include <cmath>

#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Kind = SkippedLine::Kind;

std::string refusal(const std::string& text) {
  return test::input_error([&] {
    const Table table(text, "t.csv");
    table.refuse_damage();
    for (const char* name : {"r", "spo2"}) {
      const size_t column = table.require({name}, "", "--column");
      for (size_t row = 0; row < table.rows(); ++row) table.number(row, column);
    }
  });
}

TEST(Table, EveryUsualFormGivesTheSameNumbers) {
  for (const char* text : {
           "R,SpO2\n0.5,97.5\n0.9,90\n1.125,80\n",
           "\xEF\xBB\xBFr,spo2\r\r\n0.5,97.5\r\r\n0.9,90\r\r\n1.125,80",
           "sep=;\nR;SPO2\n0,5;97,5\n0,9;90\n1,125;80\n",
           "R\tSpO2 [%]\n0,5\t97,5\n0,9\t90\n1,125\t80\n",
           "  R     SpO2 (%)\n 0.5    97.5\n 0.9    90\n 1.125  80\n",
           "R value   Reference SpO2\n0,5 97,5 %\n0,9 90 %\n1,125 80 %\n",
           "\"R\",\"SpO2\n(%)\"\n\"0,5\",\"97,5\"\n\"0,9\",\"90\"\n\"1,125\",\"80\"\n",
           "Bench 3,,\nLot,17,\n,,\nR,SpO2,Note\n-,%,\n0.5,97.5,\n\n0.9,90,\"a, b\"\n1.125,80,\nMean,89.2,\n",
           "# R SpO2\n0.5 97.5\n# 0.7 12\n0.9 90 # again\n1.125e0 80\n",
           "R,SpO\u2082\n0.5,97.5%\nR,SpO\u2082\n0.9,90%\n1.125,80 %\nExported on 3 March, 14:00\n",
           "| R | SpO2 |\n|---|---|\n| 0.5 | 97.5 |\n| 0.9 | 90 |\n| 1.125 | 80 |\n",
           ",R,SpO2\n0,0.5,97.5\n1,0.9,90\n2,1.125,80\n",
           "#,R,SpO2\n1,0.5,97.5\n2,0.9,90\n3,1.125,80\n",
           "boot v1.2\nR=0.5, SpO2=97.5\nR=0.9, SpO2=90\nwait\nR=1.125, SpO2=80\n",
           "10:00:00.100 -> R: 0.5 SpO2: 97.5 %\n10:00:00.200 -> R: 0.9 SpO2: 90 %\nR: 1.125 SpO2: 80 %\n",
           "{\"r\": 0.5, \"spo2\": 97.5}\n{\"r\": 0.9, \"spo2\": 90}\n{\"spo2\": 80, \"r\": 1.125}\n",
           " R[0.5] SpO2[97.5]\n R[0.9] SpO2[90]\n R[1.125] SpO2[80]\n",
           "who;R;SpO2\nJ\xFCrgen M;0,5;97,5\nMax;0,9;90\nA B C;1,125;80\nTotal;2,525;267,5\n",
           "R,SpO2\nPlace finger, hold still\n0.5,97.5\n0.9,90\n1.125,80\n",
           "R,SpO2\n[2026-03-01 10:00:00] 0.5,97.5\n10:00:01.000 > 0.9,90\n(1.125, 80)\n",
           "R 0.5 SpO2 97.5\nR 0.9 SpO2 90\nR 1.125 SpO2 80\n",
           "% from MATLAB\n% R SpO2\n  5.0e-01  9.75e+01\n  9.0e-01  9.0e+01\n  1.125e+00  8.0e+01\n",
           "R,SpO2,note\n0.5,97.5\n0.9,90,again\n1.125,80\n",
           "Point,R,SpO2\nP0,0.5,97.5\nP1,0.9,90\nP2,1.125,80\nMin,0.5,80\nMax,1.125,97.5\nStd dev,0.3,8.8\n",
           "Point,R,SpO2\n0,0.5,97.5\n1,0.9,90\n2,1.125,80\nGemiddelde,0.84,89.2\n",
           "R,SpO2\n0.5,97.5\n0.9,90\n1.125,80\n\n0.84,89.2,mean\nn,3\nNumber of points,3\nChecked by,AB\n",
           "Point,R,SpO2\nP0,0.5,97.5\nP1,0.9,90\nP2,1.125,80\n\nTolerance,,2\n",
           "Level,R,SpO2\nStandard 1,0.5,97.5\nStandard 2,0.9,90\nmax,1.125,80\n",
           "R,SpO2\n0.5,97.5\n0.9,90\n1.125,80,end of range\n",
           "Bench calibration\n2026,3\nR,SpO2\n0.5,97.5\n0.9,90\n1.125,80\n",
       }) {
    SCOPED_TRACE(text);
    const Table table(text, "t.csv");
    EXPECT_EQ(refusal(text), test::input_error([] {}));
    if (!table.has_header()) continue;
    EXPECT_THAT(table.numbers(table.require({"r"}, "", "--r")), ElementsAre(0.5, 0.9, 1.125));
    EXPECT_THAT(table.numbers(table.require({"spo2"}, "", "--spo2")), ElementsAre(97.5, 90, 80));
  }
}

TEST(Table, AmbiguousAndDamagedFormsNameTheirCause) {
  EXPECT_THAT(refusal("R,SpO2\n0,5,97,5\n0,9,90,5\n1,1,80\n"), HasSubstr("commas mark decimals"));
  EXPECT_THAT(refusal("R,SpO2\n0.5,97\n0,9,90\n1.1,80\n"), HasSubstr("t.csv:3: '0,9,90' does not have"));
  EXPECT_THAT(refusal("R\tSpO2\n1,125\t80\n1,250\t75\n"), HasSubstr("t.csv:2: the mark in '1,125'"));
  EXPECT_THAT(refusal("R;SpO2\n0,5;97\n1.125;80\n"), HasSubstr("t.csv:3: the mark in '1.125'"));
  EXPECT_THAT(refusal("R,SpO2\n0.5,9O\n0.9,90\n1.1,80\n"), HasSubstr("t.csv:2: 'SpO2' needs a number"));
  EXPECT_THAT(refusal("R,SpO2\n0.5,97\n#N/A,90\n1.1,80\n"), HasSubstr("t.csv:3: 'R' needs a number"));
  EXPECT_THAT(refusal("R,SpO2\n0.5,97\n0.9,90\nSpO2,R\n80,1.1\n"), HasSubstr("t.csv:4: a second table"));
  EXPECT_THAT(refusal("R,SpO2 set,SpO2 read\n0.5,97,96\n"), HasSubstr("could both be 'spo2'"));
  EXPECT_THAT(refusal("R,SpO2\n0.5,97 %\n0.9,90 ms\n"), HasSubstr("t.csv:3: '90 ms' is not in %"));
  EXPECT_THAT(refusal("0.5,97\n0.9,90\n"), HasSubstr("no header, so give a number from 1 to 2"));
  EXPECT_THAT(refusal("R;SpO2\n944;1\n1.029;2\n"), HasSubstr("t.csv:3: the mark in '1.029'"));
  EXPECT_THAT(refusal("R,SpO2\n0.5,97\n0.9,90\nO.95,80\n"), HasSubstr("t.csv:4: 'R' needs a number"));
  EXPECT_THAT(refusal("No,R,SpO2\n#1,0.5,97\n#2,0.9,90\n"), HasSubstr("Remove the # from each row"));
  EXPECT_THAT(refusal("R,SpO2\n"), HasSubstr("no rows"));
  EXPECT_THAT(refusal(""), HasSubstr("no rows"));
  EXPECT_THAT(refusal("PK\x03\x04 sheet"), HasSubstr("workbook"));
  EXPECT_THAT(refusal("R,SpO2\n" + std::string(70000, '1')), HasSubstr("t.csv:2: this line is longer"));
}

TEST(Table, ThousandsSeparatorsAreReadWhereTheTableShowsItsHabit) {
  EXPECT_THAT(Table("a,b\n\"230,172\",1.5\n\"1,230,172\",2\n", "t").numbers(0), ElementsAre(230172, 1230172));
  EXPECT_THAT(Table("a;b\n230.172;1\n1.230,5;2\n", "t").numbers(0), ElementsAre(230172, 1230.5));
  EXPECT_THAT(Table("a;b\n230 172;1\n\u22121'230;2\n", "t").numbers(0), ElementsAre(230172, -1230));
}

TEST(Table, UnitsComeFromHeadingsARowOrCells) {
  const Table table("TIME_MS,b,c,d (mV),at\n,[s],,,\n1,2,3 ms,4,23:59:59.5\n1,2,1 s,1 V,00:00:00.5\n", "t");
  std::vector<std::string> units;
  for (const auto& column : table.columns()) units.push_back(column.unit);
  EXPECT_THAT(units, ElementsAre("ms", "s", "ms", "mV", "s"));
  EXPECT_THAT(table.numbers(2), ElementsAre(3, 1000));
  EXPECT_THAT(table.numbers(3), ElementsAre(4, 1000));
  EXPECT_THAT(table.numbers(4), ElementsAre(86399.5, 86400.5));
  EXPECT_EQ(table.chosen("time"), 0);
  EXPECT_EQ(table.chosen("4"), 3);
  EXPECT_THAT(test::input_error([&] { table.chosen("6"); }), HasSubstr("1 'TIME_MS', 2 'b'"));
}

TEST(Table, ALogKeepsLineNumbersAndListsWhatIsLeftOut) {
  std::string log = "\x81\xFFrst:0x1 (POWERON)\n12,7\nred,ir\n";
  for (int i = 0; i < 300; ++i) log += i == 100 ? "No finger\n5001\n5002,6003,7\n" : "50000,60000\n";
  const Table table(log + "50000,60", "t");
  EXPECT_EQ(table.rows(), 299);
  EXPECT_EQ(table.line(100), 107);
  std::vector<std::pair<int, Kind>> skipped;
  for (const auto& line : table.skipped()) skipped.emplace_back(line.line, line.kind);
  EXPECT_EQ(skipped, (decltype(skipped){{1, Kind::title},
                                        {2, Kind::title},
                                        {104, Kind::text},
                                        {105, Kind::damaged},
                                        {106, Kind::damaged},
                                        {306, Kind::cut_off}}));
  EXPECT_THAT(table.warnings()[0], HasSubstr("2 lines without the table's columns: the first is line 105"));
}

TEST(Table, ValuesOnLinesOfTheirOwnMakeOneRow) {
  std::string log = "ready\n";
  for (int i = 0; i < 20; ++i)
    log += "Red: " + std::to_string(i) + (i == 2 ? "\n" : "\nIR: " + std::to_string(100 + i) + "\n");
  const Table table(log, "t");
  EXPECT_EQ(table.rows(), 19);
  EXPECT_EQ(table.skipped_count(Kind::damaged), 1);
  EXPECT_EQ(table.number(2, table.chosen("red")), 3);
  EXPECT_EQ(table.number(2, table.chosen("ir")), 103);
}

TEST(Table, RandomTextIsReadOrRefused) {
  Random random(1);
  const std::vector<std::string> pieces = {"1", "23", ".", ",",  ";", "\t", " ", "\n", "\n", "\"", "#",
                                           "R", "=",  ":", "ms", "%", "(",  "[", "|",  "-",  "e",  "//"};
  int read = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string text;
    for (uint64_t n = random.bits() % 40; n > 0; --n) text += pieces[random.bits() % pieces.size()];
    test::input_error([&] {
      const Table table(text, "t");
      for (size_t i = 0; i < table.columns().size(); ++i) EXPECT_EQ(table.numbers(i).size(), table.rows());
      ++read;
    });
  }
  EXPECT_GT(read, 100);
}

TEST(Table, ReadsTheOutsideData) {
  OXIRIG_NEEDS_SHARED_DATA();
  const Table norris = read_table(test::shared_data("statistics/Norris.dat"));
  EXPECT_EQ(norris.rows(), 36);
  EXPECT_EQ(norris.line(0), 61);
  EXPECT_EQ(norris.number(1, norris.chosen("x")), 337.4);
  const Table glia = read_table(test::shared_data("ppg/glia_100hz_finger_in_out.txt"));
  EXPECT_FALSE(glia.has_header());
  EXPECT_EQ(glia.rows(), 6623);
  const Table smartcare = read_table(test::shared_data("ppg/smartcare_100hz_129s.csv"));
  EXPECT_EQ(smartcare.numbers(*smartcare.find({"red"}))[1], 229823);
  EXPECT_EQ(smartcare.columns()[*smartcare.find({"timestamp"})].unit, "ms");
  const Table grr = read_table(test::shared_data("statistics/aiag_grr.csv"));
  EXPECT_EQ(grr.text(89, grr.chosen("operator")), "C");
}

TEST(Table, APersonIsNoSummary) {
  std::string text = "operator,value\n";
  for (const std::string name : {"Sum Li", "Max"}) {
    for (int trial = 0; trial < 5; ++trial) text += name + ",0.5\n";
  }
  EXPECT_EQ(Table(text, "t").rows(), 10);
}

}  // namespace
}  // namespace oxirig
