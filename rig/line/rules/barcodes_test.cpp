#include "rig/line/rules/barcodes.h"

#include "rig/testing/testing.h"

namespace oxirig {
namespace {

TEST(Barcodes, Gs1GivesItsSerialNumberLotAndGtinInEachFormThatAScannerTypes) {
  const Plan plan{.serial_pattern = "SN[0-9]+"};
  for (const char* text : {"]d201095060001343521727123110L7\x1D"
                           "21SN5",
                           "010950600013435210L7\x1D"
                           "21SN5",
                           "\x1D"
                           "010950600013435221SN5\x1D"
                           "10L7",
                           "(01)09506000134352(10)L7(21)SN5",
                           "]C101095060001343523103000125240X\x1D"
                           "10L7\x1D"
                           "21SN5"}) {
    const ScannedLabel label = read_barcode(text, plan);
    EXPECT_EQ(label.serial + " " + label.lot + " " + label.gtin, "SN5 L7 09506000134352") << text;
  }
  EXPECT_EQ(read_barcode("010950600013435221SN5", plan).serial, "SN5");
}

TEST(Barcodes, WhatMayBeAPlainSerialNumberStaysWhole) {
  EXPECT_EQ(read_barcode("010950600013435221555", {}).serial, "010950600013435221555");
  EXPECT_EQ(read_barcode("010950600013435221555", {.serial_pattern = "[0-9]+"}).serial,
            "010950600013435221555");
  EXPECT_EQ(read_barcode("]C0SN5", {}).serial, "SN5");
  EXPECT_EQ(read_barcode(" 2107 ", {.serial_pattern = "SN[0-9]+"}).serial, "2107");
}

TEST(Barcodes, RefusesGs1WithoutASerialNumberOrWithAWrongCheckDigit) {
  EXPECT_THAT(test::input_error([] { read_barcode("]d2010950600013435210L721SN5", {}); }),
              testing::HasSubstr("group separator"));
  EXPECT_THAT(test::input_error([] { read_barcode("(01)09506000134353(21)SN5", {}); }),
              testing::HasSubstr("check digit"));
}

}  // namespace
}  // namespace oxirig
