#include "drivers/station/driver_fixture.h"

namespace oxirig {
namespace {

using ::testing::HasSubstr;

class Switches : public test::DriverFixture {
 protected:
  Power& supply(std::unique_ptr<Emulator> emulator) {
    served_.emplace(std::move(emulator));
    assemble("[power]\ndriver = 'scpi'\nvoltage = '3.3 V'\ncurrent_limit = '100 mA'\nrise = '0 s'\n" +
             served_->keys());
    bench_.power->open();
    return *bench_.power;
  }

  Power& supply_for(double load_a) {
    return supply(emulate_supply({[this](bool on) { *powered_ = on; }, [=] { return load_a; }}));
  }

  void TearDown() override { served_.reset(); }

  std::shared_ptr<std::atomic<bool>> powered_ = std::make_shared<std::atomic<bool>>();
};

TEST_F(Switches, ASupplyIsLimitedBeforeItIsOnAndMeasuresTheCurrent) {
  Power& power = supply_for(0.021);
  EXPECT_FALSE(*powered_);
  power.on();
  EXPECT_TRUE(*powered_);
  EXPECT_LT(served_->heard().find("CURR 0.1000"), served_->heard().find("OUTP ON"));
  EXPECT_EQ(power.current_a(), 0.021);
  power.confirm();
  served_->meddle("OUTP OFF\n");
  EXPECT_THAT(rig_error([&] { power.confirm(); }), HasSubstr("has switched its output off"));
}

TEST_F(Switches, ATableWithoutADriverKeepsItsMeaningWhenAnotherIsAdded) {
  drivers_.serial_ports["bluetooth"] = [](const Setting&, const BenchRequest&) { return nullptr; };
  drivers_.flashers["swd"] = [](const Setting&, const BenchRequest&) { return nullptr; };
  const Bench& bench = assemble("[serial]\nport = 'uart'\n[flash]\ncommand = ['true', '{firmware}']");
  EXPECT_NE(bench.serial, nullptr);
  EXPECT_NE(bench.flasher, nullptr);
  EXPECT_EQ(assemble("[serial]\ndriver = 'bluetooth'").serial, nullptr);
  EXPECT_THAT(refusal_of("[power]\non = ['true']\noff = ['true']"), HasSubstr("driver"));
}

TEST_F(Switches, AUsersOwnPowerDriverOpensAPortThatIsOnTheBoard) {
  struct Relay : Power {
    InstrumentRecord open() override { return {}; }
    void on() override {}
    void off() override {}
  };
  drivers_.supplies["relay"] = [](const Setting&, const BenchRequest&) { return std::make_shared<Relay>(); };
  const auto device = make_terminal_endpoint(scratch_ / "uart");
  const Bench& bench = assemble("[serial]\nport = 'uart'\non_board = true\n[power]\ndriver = 'relay'");
  bench.serial->open();
  bench.power->on();
  EXPECT_NO_THROW(bench.serial->write("?"));
  bench.power->off();
  EXPECT_THAT(rig_error([&] { bench.serial->write("?"); }), HasSubstr("is not open"));
}

TEST_F(Switches, AShortCircuitIsTheBoardsFault) {
  EXPECT_THAT([&] { supply_for(2).on(); },
              ::testing::ThrowsMessage<BoardError>(HasSubstr("whole limit of 100 mA")));
}

TEST_F(Switches, ASupplyThatIgnoresItsLimitIsNeverSwitchedOn) {
  Power& power = supply(std::make_unique<test::Scripted>(
      '\n', std::map<std::string, std::string>{{"*IDN?", "X,Y\r\n"},
                                               {"SYST:ERR?", "+0,\"No error\"\r\n"},
                                               {"CURR?", "3.000A\r\n"},
                                               {"VOLT?", "3.30V\r\n"}}));
  EXPECT_THAT(rig_error([&] { power.on(); }), HasSubstr("but set 3.3 V and 3 A"));
  EXPECT_THAT(served_->heard(), ::testing::Not(HasSubstr("OUTP ON")));
}

TEST_F(Switches, ASupplyThatRefusesIsQuoted) {
  supply_for(0.02);
  assemble("[power]\ndriver = 'scpi'\nvoltage = '48 V'\ncurrent_limit = '1 A'\n" + served_->keys())
      .power->open();
  EXPECT_THAT(rig_error([&] { bench_.power->on(); }), HasSubstr("VOLT 48.000': -222"));
}

TEST_F(Switches, CommandsRunBesideTheStationFileAndReportTheirOutput) {
  assemble(R"(power = { driver = "command", on = ["touch", "is on"], off = ["rm", "is on"], timeout = "60 s" }
              reset = { driver = "command", command = ["sleep", "600"], timeout = "0.1 s" }
              flash.command = ["no-such-programmer", "{firmware}"])");
  bench_.power->on();
  EXPECT_TRUE(std::filesystem::exists(scratch_ / "is on"));
  bench_.power->off();
  EXPECT_THAT(rig_error([&] { bench_.power->off(); }),
              HasSubstr("'rm is on' ended with exit code 1 and printed: rm:"));
  EXPECT_THAT(rig_error([&] { bench_.reset->pulse(); }), HasSubstr("did not finish within 0.1 s"));
  EXPECT_THAT(rig_error([&] { bench_.flasher->open(); }),
              HasSubstr("needs the program 'no-such-programmer'"));
}

TEST_F(Switches, CommandsThatCannotWorkAreRefused) {
  EXPECT_THAT(refusal_of("flash.command = 'avrdude -U {firmware}'"), HasSubstr("give a list of its words"));
  EXPECT_THAT(refusal_of("flash.command = ['avrdude', 'app.hex']"), HasSubstr("put {firmware}"));
  EXPECT_THAT(refusal_of("flash.command = ['avrdude', '{firmwar}']"), HasSubstr("Did you mean 'firmware'?"));
  EXPECT_THAT(refusal_of("flash.command = ['openocd', '-c', 'program {{firmware}} verify; {a b}']"),
              HasSubstr("nothing was refused"));
}

}  // namespace
}  // namespace oxirig
