// Tables, with every cell read.
// Seeds: ../shared/data/statistics/* ../shared/data/ppg/* drivers/files/seeds/*.csv
// Longest input: 2500
#include "drivers/tables/table.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const Table table(bytes, "input");
  insist(table.rows() > 0);
  table.warnings();
  for (size_t column = 0; column < table.columns().size(); ++column) {
    may_refuse([&] { insist(table.numbers(column).size() == table.rows()); });
    table.text(table.rows() - 1, column);
  }
  table.require({"red", "spo2"}, "", "--column");
}
