// The frames here are those that the vendors' documents and public readers give, or are built from their
// tables.
#include <rapidcheck/gtest.h>

#include "rig/base/random.h"
#include "rig/frames/frames_testing.h"
#include "rig/frames/protocol_file.h"

namespace oxirig::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;

Protocol shipped(const std::string& name) {
  return load_protocol((source_folder() / "fixtures/protocols" / (name + ".toml")).string());
}

/// The last frame of a stream that must be clean.
std::string last_frame(const std::string& name, const std::string& bytes,
                       std::vector<std::string> also = {}) {
  also.insert(also.begin(), {"spo2", "pulse_rate"});
  const Decoded decoded = decode(shipped(name), characters(bytes), also);
  EXPECT_EQ(decoded.counts.bad_bytes, 0) << name;
  return decoded.frames.empty() ? "nothing" : decoded.frames.back();
}

std::string bytes_of(std::initializer_list<int> values) { return {values.begin(), values.end()}; }

std::string nonin_packet(int format, int spo2, int rate, int pleth) {
  std::string packet;
  for (int frame = 1; frame <= 25; ++frame) {
    const int slot = frame == 1 ? rate >> 7 : frame == 2 ? rate & 127 : frame == 3 ? spo2 : 55;
    const int status = frame == 1 ? 0x81 : 0x80;
    packet += format == 2 ? bytes_of({1, status, pleth, slot, 1 + status + pleth + slot})
                          : bytes_of({status, 0, pleth, slot, status + pleth + slot});
  }
  return packet;
}

/// What each device sends for a reading; `data` goes into the waveform.
std::map<std::string, std::string> encodings(int spo2, int rate, int data) {
  const std::string five = bytes_of({0x85, data, 0x07 | (rate >> 7) << 6, rate & 127, spo2});
  return {
      {"bci", five},
      {"contec-5", five},
      {"contec-v7",
       bytes_of({1, 0xE0 | (rate >> 7) << 3, 0x85, 0x80 | data, 0x9A, 0x80 | rate, 0x80 | spo2, 0xFF, 0xFF})},
      {"nonin-1", bytes_of({0x80 | rate >> 7, rate & 127, spo2})},
      {"nonin-2", nonin_packet(2, spo2, rate, data)},
      {"nonin-7", nonin_packet(7, spo2, rate, data)},
      {"protocentral",
       bytes_of({0x0A, 0xFA, 10, 0, 2, data, 0x0A, 0xFA, 0, 0x0B, data, 0, 0, spo2, rate, 0, 0x0B})},
      {"max3010x", fmt::format("red=1, ir=2, HR={}, HRvalid=1, SPO2={}, SPO2Valid=1\r\n", rate, spo2)},
      {"masimo", fmt::format("03/04/24 10:00:01 SN=0000012345 SPO2={:03}% BPM={:03} PI=02.50% EXC=000800\r\n",
                             spo2, rate)},
      {"nellcor", fmt::format("04-Mar-24 10:00:02   {:3}     {:3}      40\r\n", spo2, rate)}};
}

TEST(ShippedProtocols, KeepTheTopBitOfThePulseRateAndFlowControlBytes) {
  for (const int rate : {0x11, 0x13, 127, 128, 140, 254}) {
    for (const int data : {0x11, 0x13}) {
      for (const auto& [name, bytes] : encodings(97, rate, data)) {
        EXPECT_EQ(last_frame(name, bytes), fmt::format("spo2=97 pulse_rate={}", rate)) << name;
      }
    }
  }
  for (const std::string name : {"bci", "contec-5", "contec-v7", "nonin-2", "nonin-7"}) {
    EXPECT_EQ(last_frame(name, encodings(97, 72, 0x11)[name], {"pleth"}), "spo2=97 pulse_rate=72 pleth=17");
    EXPECT_EQ(last_frame(name, encodings(97, 72, 0x13)[name], {"pleth"}), "spo2=97 pulse_rate=72 pleth=19");
  }
}

TEST(ShippedProtocols, Bci) {
  EXPECT_EQ(last_frame("bci", from_hex("85 32 07 48 61"), {"pleth"}), "spo2=97 pulse_rate=72 pleth=50");
  EXPECT_EQ(last_frame("bci", from_hex("85 32 47 0C 61")), "spo2=97 pulse_rate=140");
  EXPECT_EQ(last_frame("bci", from_hex("80 00 50 7F 7F"), {"pleth", "no_finger"}),
            "spo2=- pulse_rate=- pleth=- no_finger=1");
  EXPECT_EQ(last_frame("bci", from_hex("80 00 40 7F 7F")), "spo2=- pulse_rate=-");
}

TEST(ShippedProtocols, Contec) {
  EXPECT_EQ(last_frame("contec-5", from_hex("95 32 07 48 61")), "spo2=- pulse_rate=-");
  EXPECT_EQ(last_frame("contec-5", from_hex("85 7F 07 00 00"), {"pleth"}), "spo2=- pulse_rate=- pleth=127");
  EXPECT_EQ(shipped("contec-5").line.parity, Parity::odd);

  EXPECT_EQ(last_frame("contec-v7", from_hex("0C 80  01 E0 85 D5 9A BD E3 FF FF"), {"pleth", "perfusion"}),
            "spo2=99 pulse_rate=61 pleth=85 perfusion=-");
  EXPECT_EQ(last_frame("contec-v7", from_hex("01 E1 84 C0 90 80 80 FF FF"), {"no_finger"}),
            "spo2=- pulse_rate=- no_finger=1");
  EXPECT_EQ(last_frame("contec-v7", from_hex("01 E8 85 D5 9A 8C E1 FF FF")), "spo2=97 pulse_rate=140");
  EXPECT_EQ(last_frame("contec-v7", from_hex("01 A8 85 D5 8A FF FF 98 88"), {"perfusion"}),
            "spo2=- pulse_rate=- perfusion=22");
  const Protocol v7 = shipped("contec-v7");
  EXPECT_EQ(v7.start_bytes, from_hex("7D 81 A1 80 80 80 80 80 80"));
  EXPECT_EQ(v7.stop_bytes, from_hex("7D 81 A2 80 80 80 80 80 80"));
  EXPECT_EQ(v7.keep_alive_bytes, from_hex("7D 81 AF 80 80 80 80 80 80"));
  EXPECT_EQ(v7.keep_alive_s, 5);
}

TEST(ShippedProtocols, Nonin) {
  EXPECT_EQ(last_frame("nonin-1", from_hex("80 48 61")), "spo2=97 pulse_rate=72");
  EXPECT_EQ(last_frame("nonin-1", from_hex("81 0C 61")), "spo2=97 pulse_rate=140");
  EXPECT_EQ(last_frame("nonin-1", from_hex("C3 7F 7F"), {"disconnected"}),
            "spo2=- pulse_rate=- disconnected=1");
  EXPECT_EQ(last_frame("nonin-2", from_hex("01 81 00 00 82  01 80 00 3D BE  01 80 00 61 E2")),
            "spo2=97 pulse_rate=61");
  EXPECT_EQ(last_frame("nonin-7", from_hex("81 80 00 01 02"), {"pleth"}), "pleth=32768");
  EXPECT_EQ(last_frame("nonin-7", from_hex("81 80 00 01 02  80 80 00 0C 0C")), "pulse_rate=140");
  EXPECT_EQ(last_frame("nonin-2", nonin_packet(2, 97, 72, 0) + nonin_packet(2, 127, 511, 0)),
            "spo2=- pulse_rate=-");
}

TEST(ShippedProtocols, ADamagedNoninFrameShiftsNoValue) {
  std::string packet = nonin_packet(2, 97, 72, 0);
  packet[9] ^= 1;
  EXPECT_THAT(decode(shipped("nonin-2"), characters(packet), {"spo2", "pulse_rate"}).frames, Each(""));
  const std::string whole = nonin_packet(2, 97, 72, 0);
  EXPECT_EQ(decode(shipped("nonin-2"), characters(whole.substr(0, 120) + whole)).counts.malformed, 1);
}

TEST(ShippedProtocols, ProtoCentral) {
  const std::string head = from_hex("0A FA 0A 00 02 A0 86 01 00 80 38 01 00 61 48");
  for (const std::string& tail : {from_hex("00 0B"), from_hex("0B")}) {
    EXPECT_EQ(last_frame("protocentral", head + tail, {"red", "ir"}),
              "spo2=97 pulse_rate=72 red=80000 ir=100000");
    EXPECT_EQ(last_frame("protocentral-swapped", head + tail, {"red", "ir"}),
              "spo2=72 pulse_rate=97 red=100000 ir=80000");
  }
  EXPECT_EQ(last_frame("protocentral", from_hex("0A FA 0A 00 02 FE FF FF FF 0 0 0 0 0 0 00 0B"), {"ir"}),
            "spo2=- pulse_rate=- ir=-2");
  for (const char* name : {"protocentral", "protocentral-swapped"}) {
    EXPECT_EQ(last_frame(name, from_hex("0A FA 0A 00 02 A0 86 01 80 38 01 00 61 48 00 0B"), {}),
              "spo2=- pulse_rate=-")
        << "a byte is lost";
  }
}

TEST(ShippedProtocols, Max3010x) {
  const Decoded decoded = decode(
      shipped("max3010x"),
      characters("\x1B[2JPress any key to start conversion\r\nred=10, ir=20\r\n"
                 "red=1, ir=2, HR=-999, HRvalid=0, SPO2=97, SPO2Valid=0\r\nred=1, ir=2, HR=1500, HRvalid=1, "
                 "SPO2=97, SPO2Valid=1\r\n"
                 "IR=90000, BPM=71.50, Avg BPM=72\r\nIR=900, BPM=71.50, Avg BPM=72 No finger?\r\n R[1] IR[2] "
                 "G[3]\r\n1234\r\n"
                 "Beat!\r\nHeart rate:61.25bpm / SpO2:96%\r\nHeart rate:0.00bpm / SpO2:0%\r\n5\t6\r\n"),
      {"spo2", "pulse_rate", "red", "ir"});
  EXPECT_THAT(decoded.frames, ElementsAre("", "red=10 ir=20", "spo2=- pulse_rate=- red=1 ir=2",
                                          "spo2=97 pulse_rate=- red=1 ir=2", "pulse_rate=72 ir=90000",
                                          "pulse_rate=- ir=900", "red=1 ir=2", "ir=1234", "",
                                          "spo2=96 pulse_rate=61.25", "spo2=- pulse_rate=-", "red=6 ir=5"));
  EXPECT_EQ(decoded.counts.bad_bytes, 0);
}

TEST(ShippedProtocols, MasimoIsReadByKey) {
  const std::string stamp = "03/04/24 10:00:01 ";
  EXPECT_EQ(last_frame("masimo",
                       stamp + "SN=0000012345 SPO2=097% BPM=072 PI=02.50% SPCO=--.-% SPMET=--.-% DESAT=-- "
                               "PIDELTA=+-- ALARM=0000 EXC=000800\n\r",
                       {"perfusion", "exceptions"}),
            "spo2=97 pulse_rate=72 perfusion=2.5 exceptions=2048");
  EXPECT_EQ(
      last_frame("masimo", stamp + "SN=---------- EXC1=00000001 PVI=012 PI=10.00 BPM=128 SPO2=100%\r\n\r\n",
                 {"perfusion", "exceptions"}),
      "spo2=100 pulse_rate=128 perfusion=10");
  EXPECT_EQ(last_frame("masimo", stamp + "SPO2=---% BPM=--- PI=--.--% EXC=000820\r\n", {"perfusion"}),
            "spo2=- pulse_rate=- perfusion=-");
  EXPECT_EQ(decode(shipped("masimo"), characters(stamp + "SPO2=097% BPM=07#2\r\n")).counts.frames, 0);
}

TEST(ShippedProtocols, NellcorHeadersAreNoReadings) {
  const Decoded decoded =
      decode(shipped("nellcor"),
             characters("N-595   VERSION 1.0.0.0   CRC: 1A2B   SpO2 Limit: 85-100%   PR Limit: 40-170BPM\r\n"
                        "         ADULT   0SAT-S\r\nTIME                %SPO2   BPM     PA   Status\r\n"
                        "04-NOV-24 10:00:02    79*    190*     40  SL PH\n04-Jan-24 10:00:04   ---     ---   "
                        "  ---  SD\r\n"),
             {"spo2", "pulse_rate"});
  EXPECT_THAT(decoded.frames, ElementsAre("", "", "", "spo2=79 pulse_rate=190", "spo2=- pulse_rate=-"));
  EXPECT_EQ(decoded.counts.bad_bytes, 0);
}

TEST(ShippedProtocols, ALostDigitInTextIsDamageAndNoReading) {
  for (const auto& [protocol, line] :
       {std::pair<std::string, std::string>{
            "masimo", "03/04/24 10:00:01 SN=0000012345 SPO2=097% BPM=128 PI=02.50%\r\n"},
        {"nellcor", "14-Mar-24 10:00:02    97     128      40\r\n"}}) {
    for (const size_t lost : {line.find("97"), line.find("97") + 1, line.find("128"), line.find("128") + 2}) {
      const Decoded decoded = decode(shipped(protocol), characters(line + std::string(line).erase(lost, 1)),
                                     {"spo2", "pulse_rate"});
      EXPECT_THAT(decoded.frames, ElementsAre("spo2=97 pulse_rate=128")) << protocol << lost;
      EXPECT_EQ(decoded.counts.malformed, 1);
    }
  }
}

TEST(ShippedProtocols, NoiseBeforeTheBannerDoesNotHideIt) {
  const Protocol sketch = shipped("oxirig-sketch");
  const std::string noisy = "ets Jan  8 2013,rst cause:2\r\n\xFF\x12# firmware 1.2\n";
  const Decoded at_start = decode(sketch, characters(noisy + "S,1,2\n"));
  EXPECT_EQ(at_start.counts.frames, 2);
  EXPECT_EQ(at_start.counts.malformed, 0);
  EXPECT_EQ(decode(sketch, characters("S,1,2\n" + noisy)).counts.malformed, 2);
}

RC_GTEST_PROP(ShippedProtocols, ResynchroniseAfterNoiseAtAnyChunking, (uint64_t seed)) {
  Random random(seed);
  const auto all = encodings(93, 140, 0x11);
  const auto& [name, good] = *std::next(all.begin(), static_cast<int>(random.bits() % all.size()));
  std::string noise(20 + random.bits() % 3000, 0);
  for (char& c : noise) c = static_cast<char>(random.bits());
  const Protocol protocol = shipped(name);
  const auto bytes = characters(good + noise + good + good);
  const Decoded whole = decode(protocol, bytes, {"spo2", "pulse_rate"}, bytes.size());
  const Decoded chunked = decode(protocol, bytes, {"spo2", "pulse_rate"}, 1 + random.bits() % 40);
  RC_ASSERT(whole.frames.back() == "spo2=93 pulse_rate=140");
  RC_ASSERT(whole.counts.bad_bytes > 0U && whole.counts.bad_bytes <= noise.size() + good.size());
  RC_ASSERT(whole.counts.malformed > 0U);
  RC_ASSERT(chunked.frames == whole.frames && chunked.counts.bad_bytes == whole.counts.bad_bytes);
}

}  // namespace
}  // namespace oxirig::test
