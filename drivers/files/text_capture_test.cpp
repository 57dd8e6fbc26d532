#include <fmt/core.h>

#include <cmath>

#include "drivers/files/whole_capture.h"
#include "rig/base/random.h"
#include "rig/testing/testing.h"

namespace oxirig {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kOneWire = "$timescale 1 ns $end\n$var wire 1 ! a $end\n$enddefinitions $end\n";

test::WholeCapture from_text(std::string_view text, const CaptureOptions& options = {}) {
  const test::Scratch scratch;
  auto whole = test::read_whole(scratch.write("capture.txt", text), options);
  EXPECT_TRUE(whole.well_formed);
  return whole;
}

std::string text_refusal(const std::string& text) {
  return test::input_error([&] { from_text(text); });
}

std::string repeated(const std::string& text, size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

TEST(Vcd, ReadsASimulatorsScopesVectorsAndUnknowns) {
  const auto whole = from_text(R"($date today $end $version Icarus Verilog $end
$timescale
  1ps
$end
$scope module tb $end
$var wire 1 ! tx $end $var reg 3 #% count [2:0] $end $var real 64 r volts $end
$scope module a $end $var wire 1 ! tx $end $var wire 1 $ en $end $upscope $end
$scope module b $end $var wire 1 0 en $end $var wire 1 t tx $end $upscope $end
$upscope $end $enddefinitions $end
#0 $dumpvars x! bx #% 0$ 10 r0.5 r 0t $end
#100 1! b101 #%
$comment 0! is no change $end
#5000000000000 0! b1
#% z0 1$ 0$
#6000000000000)");
  EXPECT_THAT(whole.info.channels,
              ElementsAre("tx", "count[2]", "count[1]", "count[0]", "tb.a.en", "tb.b.en", "tb.b.tx"));
  EXPECT_EQ(whole.info.sample_rate_hz, 1e12);
  EXPECT_EQ(whole.end, 6'000'000'000'000U);
  for (const char* name : {"tx", "count[2]", "tb.b.en"}) {
    EXPECT_TRUE(whole.trace(name).initial) << name;
    EXPECT_THAT(whole.trace(name).edges, ElementsAre(5'000'000'000'000)) << name;
  }
  for (const char* name : {"count[1]", "count[0]", "tb.a.en"})
    EXPECT_THAT(whole.trace(name).edges, ElementsAre()) << name;
  EXPECT_THAT(whole.notes, ElementsAre(HasSubstr("1 real"), HasSubstr("all along: tx, count[2]"),
                                       HasSubstr("1 x or z values were read as low")));
}

TEST(Vcd, KeepsEveryEdgeAcrossBlocks) {
  std::string text = kOneWire;
  for (int i = 0; i < 100'000; ++i)
    text += fmt::format("#{}\n{}!\n{}!\n{}!\n", 7 + i, i % 2, 1 - i % 2, i % 2);
  const auto whole = from_text(text);
  EXPECT_EQ(whole.traces[0].edges.size(), 99'999U);
  EXPECT_EQ(whole.end, 100'000U);
}

TEST(Vcd, APausedDumpIsNoEvidence) {
  const std::string paused = kOneWire + "#0 1! #5 $dumpoff x! $end #9 $dumpon 0! $end #12";
  EXPECT_THAT(text_refusal(paused), HasSubstr("paused"));
  EXPECT_THAT(from_text(paused, {.allow_gaps = true}).notes, ElementsAre(HasSubstr("pauses")));
  EXPECT_EQ(from_text(kOneWire + "#0 1! #5 $dumpoff x! $end #9").end, 5U);
  const auto late =
      from_text(kOneWire + "#0 $dumpvars 0! $end $dumpoff x! $end #90 $dumpon 1! $end #92 0! #99");
  EXPECT_TRUE(late.traces[0].initial);
  EXPECT_THAT(late.traces[0].edges, ElementsAre(2));
}

TEST(Vcd, RefusesDamageAtItsLine) {
  EXPECT_THAT(text_refusal(kOneWire + "#100\r\n1!\r\r\n#10"), HasSubstr("capture.txt:6: time goes back"));
  EXPECT_THAT(text_refusal(kOneWire + "#0\n1?"), HasSubstr(":5: no $var declares the code '?'"));
  EXPECT_THAT(text_refusal(kOneWire + "#0\n1"), HasSubstr("names no signal"));
  EXPECT_THAT(text_refusal(kOneWire + "#0 b11 !"), HasSubstr("does not fit"));
  EXPECT_THAT(text_refusal(kOneWire + "#0 $dumpvars 1!"), HasSubstr("ends before the $end"));
  EXPECT_THAT(text_refusal(kOneWire + "#99999999999999999999"), HasSubstr("is not a time"));
  EXPECT_THAT(text_refusal(kOneWire), HasSubstr("no values"));
  EXPECT_THAT(text_refusal(kOneWire.substr(0, 30)), HasSubstr("ends within '$var'"));
  EXPECT_THAT(text_refusal(kOneWire.substr(21)), HasSubstr("no $timescale"));
}

TEST(Vcd, RefusesWhatIsPastTheLimits) {
  EXPECT_THAT(text_refusal(repeated("$scope module m $end\n", 300)), HasSubstr("limit of 256"));
  EXPECT_THAT(text_refusal("$var wire 2000000000 ! a $end"), HasSubstr("limit of 65536 bits"));
  EXPECT_THAT(text_refusal("$var wire 60000 ! " + std::string(1000, 'n') + " $end"),
              HasSubstr("limit of 16 MiB"));
  EXPECT_THAT(text_refusal("$comment " + std::string(2 << 20, 'c')), HasSubstr("limit of 1024 KiB"));
  EXPECT_THAT(text_refusal(kOneWire + "#0 1! #9000000000000000"), HasSubstr("limit of 7 days"));
}

TEST(LogicCsv, ReadsSaleaeAsPeopleSaveIt) {
  const std::string plain = "Time [s],Red,TX\n-0.5,0,1\n0.000000125,1,1\n0.25,1,0\n1.5,1,0\n";
  std::string wide = "\xFF\xFE";
  for (const char c : plain) wide += {c, '\0'};
  for (const std::string& text : std::vector<std::string>{
           plain, wide, "Red,TX,Time [s]\n0,1,-0.5\n1,1,0.000000125\n1,0,0.25\n1,0,1.5\n",
           ("\xEF\xBB\xBFTime[s], Red, TX\r\n-0.500000000000000, 0, 1\r\n1.25E-07, 1, 1\r\n.25, 1, 0\r\n"
            "1.5, 1, 0"),
           "Bench 3\n\n\"TIME (ms)\";\"Red\";\"TX\";\r-500;0;1;\r0,000125;1;1;\r;;;\r250;1;0;\r1500;1,0;0;\r",
           ("Time "
            "[s]\tRed\tTX\n2024-12-31T23:59:59.5+00:00\t0\t1\n2025-01-01T00:00:00.000000125+00:00\t1\t1\n"
            "2025-01-01T00:00:00.25+00:00\t1\t0\n2025-01-01T00:00:01.5+00:00\t1\t0\n")}) {
    const auto whole = from_text(text, {.sample_rate_hz = 8e6});
    EXPECT_THAT(whole.trace("Red").edges, ElementsAre(4'000'001)) << text;
    EXPECT_THAT(whole.trace("TX").edges, ElementsAre(6'000'000)) << text;
    EXPECT_EQ(whole.end, 16'000'000U) << text;
  }
  EXPECT_THAT(from_text("Time [s],Gr\xFCn\n0,1\n1,1").info.channels, ElementsAre("Gr\u00FCn"));
}

TEST(LogicCsv, RefusesDamageAndOtherTables) {
  EXPECT_THAT(text_refusal(std::string("\xFF\xFE"
                                       "a\0\xFF\xFF",
                                       6)),
              HasSubstr("no characters"));
  EXPECT_THAT(text_refusal("Time [s],a,b\n0,1,1\n1,0"), HasSubstr(":3: this row has 2 cells"));
  EXPECT_THAT(text_refusal("Time [s],a\n0,1\n2,0\n1,1"), HasSubstr(":4: time goes back"));
  EXPECT_THAT(text_refusal("Time [s],a\n0,3.3\n"), HasSubstr("digital channels only"));
  EXPECT_THAT(text_refusal("Time [s],a\n0,?\n1,1\n"), HasSubstr(":2: '?'"));
  EXPECT_THAT(text_refusal("Time [s],a\n0,1\nnan,0\n"), HasSubstr("'nan' is not a time"));
  EXPECT_THAT(text_refusal("Time [s],a\n0,1\n#REF!,0\n2,1\n"), HasSubstr(":3: '#REF!' is not a time"));
  EXPECT_THAT(text_refusal("Time [s],a\nn/a,1\n2,1\n"), HasSubstr(":2: 'n/a' is not a time"));
  EXPECT_THAT(text_refusal("a,b\n0,1\n"), HasSubstr("--rate"));
  EXPECT_THAT(text_refusal("Dear reader,\nthis is a letter.\n"), HasSubstr("A capture is"));
}

TEST(LogicCsv, RecoversTheAnalyzersRateFromRoundedTimes) {
  for (const double rate_hz : {5e5, 6.25e6, 8e6, 12e6, 16e6, 24e6, 100e6, 500e6}) {
    Random random(7);
    std::string text = "Time [s],a\n-0.000000013,0\n";
    std::vector<uint64_t> edges;
    for (uint64_t at = 100; edges.size() < 200; at += 8 + random.bits() % 30) {
      edges.push_back(at);
      text += fmt::format("{:.9f},{}\n", static_cast<double>(at) / rate_hz, edges.size() % 2);
    }
    const auto whole = from_text(text);
    EXPECT_EQ(whole.info.sample_rate_hz, rate_hz);
    EXPECT_EQ(whole.traces[0].edges.back() - whole.traces[0].edges.front(), edges.back() - edges.front());
  }
}

TEST(Vcd, TakesNoBitTimeOrClockForASampleRate) {
  for (const uint64_t longest : {1, 9}) {
    Random random(7);
    std::string text = kOneWire;
    for (uint64_t i = 0, at = 0; i < 200;
         ++i, at += 8680 * (i % 10 == 9 ? 200 + i / 10 % 2 : 1 + random.bits() % longest)) {
      text += fmt::format("#{} {}!\n", at, i % 2);
    }
    EXPECT_EQ(from_text(text).info.sample_rate_hz, 1e9);
  }
}

TEST(TextCaptures, EveryExportOfSigrokGivesTheSameEdges) {
  const test::Scratch scratch;
  LogicBlock block{0, 5000, {{true, {1, 2, 700, 4000}}, {false, {700, 4999}}}};
  test::BlockList source({24e6, {"O_R", "my TX"}}, {block});
  write_sr(scratch / "a.sr", source);
  for (const char* format :
       {"vcd", "csv", "csv:time=true", "csv:label=channel:time=true:dedup=true", "csv:label=off"}) {
    const auto whole =
        from_text(test::Child({"sigrok-cli", "-i", scratch / "a.sr", "-O", format}).wait().out);
    EXPECT_EQ(whole.info.sample_rate_hz, 24e6) << format;
    EXPECT_EQ(whole.end, 5000U) << format;
    EXPECT_EQ(whole.trace("O_R").edges, block.traces[0].edges) << format;
    EXPECT_EQ(whole.trace("my TX").edges, block.traces[1].edges) << format;
  }
}

TEST(TextCaptures, ACutIsNoticedWhereverTheFormatShowsIt) {
  std::string vcd;
  std::string csv = "Time [s],a\n";
  for (int i = 0; i < 300; ++i) {
    vcd += fmt::format("#{} {}!\n", 1000 + i, i % 2);
    csv += fmt::format("0.{:03},{}\n", i, i % 2);
  }
  EXPECT_THAT(from_text(kOneWire + vcd + "#1300 0!").notes,
              testing::Contains(HasSubstr("last line has no end")));
  const std::string sigrok = "$comment Acquisition with 1/8 channels at 1 GHz $end\n" + kOneWire;
  EXPECT_THAT(text_refusal(sigrok + vcd), HasSubstr("cut off"));
  for (const std::string& whole :
       {sigrok + vcd + "#1300", kOneWire + vcd, csv, csv + "0.300,1", csv + "\nExported by Logic\n"})
    EXPECT_EQ(from_text(whole).traces[0].edges.size(), 299U);
  EXPECT_THAT(from_text(csv + "0.300,1").notes, testing::Contains(HasSubstr("last line has no end")));
  EXPECT_THAT(text_refusal(csv + "A second export\n0.400,0\n"), HasSubstr("joined"));
}

TEST(LogicCsv, SaysWhatToExportInstead) {
  EXPECT_THAT(text_refusal("Time[s], Data[Hex]\n0.0, C\n0.1, D\n"), HasSubstr("a column for each bit"));
  EXPECT_THAT(text_refusal("Time [s],a\n0.0,1\n0.1,X\n"), HasSubstr(":3: X marks a gap"));
  EXPECT_THAT(text_refusal("Time [s],a\n0,000,1\n0,100,0\n"), HasSubstr("decimal commas"));
  for (const std::string header : {"Zeit [s],a\n", ""})
    EXPECT_THAT(from_text(header + "0.000,0\n0.001,1\n", {.sample_rate_hz = 1e3}).traces[0].edges,
                ElementsAre(1));
}

TEST(LogicCsv, FindsTheRateDespiteCrosstalkOnASpareChannelOrASpreadsheetsRounding) {
  for (const double rate_hz : {2e6, 12e6, 24e6}) {
    std::string text = "Time [s],led,spare\n0,0,0\n";
    for (int i = 0; i < 400; ++i) {
      const double at = std::floor((i + 1) * 0.00655357 * rate_hz);
      text +=
          fmt::format("{:.9g},{},1\n{:.9g},{},0\n", at / rate_hz, 1 - i % 2, (at + 1) / rate_hz, 1 - i % 2);
    }
    EXPECT_EQ(from_text(text).info.sample_rate_hz, rate_hz);
    EXPECT_THAT(from_text(text, {.sample_rate_hz = 1e8}).notes,
                ElementsAre(HasSubstr("coarser than --rate")));
  }
}

TEST(Vcd, AWideVectorCostsOnlyTheBitsThatChange) {
  const std::string header =
      "$timescale 1 ns $end $var wire 60000 ! v $end $enddefinitions $end\n#0 b110 !\n";
  std::string counting = header;
  for (int i = 1; i <= 2000; ++i) counting += fmt::format("#{} b{} !\n", i, i % 2);
  const auto whole = from_text(counting);
  EXPECT_EQ(whole.trace("v[0]").edges.size(), 2000U);
  EXPECT_THAT(whole.trace("v[2]").edges, ElementsAre(1));
  EXPECT_THAT(text_refusal(header + repeated("bx !\nb0 !\n", 2000)),
              HasSubstr("limit of 256 bits for each digit"));
  EXPECT_THAT(from_text(kOneWire + "#0 z! #9").notes, ElementsAre(HasSubstr("Never 0 or 1")));
}

TEST(LogicCsv, TimesThatLoseTheirDigitsAreNoEvidence) {
  std::string text = "Time [s],a\n";
  for (int i = 0; i < 2000; ++i) text += fmt::format("{:.6e},{}\n", std::floor(i * 7864.3) / 12e6, i % 2);
  EXPECT_THAT(text_refusal(text), HasSubstr("rounded to 1 µs"));
  EXPECT_EQ(from_text(text, {.allow_gaps = true}).traces[0].edges.size(), 1999U);
}

}  // namespace
}  // namespace oxirig
