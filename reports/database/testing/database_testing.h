// What tests of stored results share: made-up runs, and a real PostgreSQL server on loopback.
#pragma once

#include "reports/database/sql.h"
#include "rig/record/record.h"
#include "rig/testing/testing.h"

namespace oxirig::test {

/// A run that began `minute` minutes into 1 March 2026, with one measurement: "ratio" in step "spo2-97".
Record sample_run(const std::string& serial, Outcome outcome, int minute = 0, double ratio = 0.52);
/// Stores it as a station does.
void store(Sql& database, Record record);

/// A cluster of its own in a scratch folder, which is running once this is made.
class Postgres {
 public:
  Postgres();
  Postgres(const Postgres&) = delete;
  Postgres& operator=(const Postgres&) = delete;
  ~Postgres();

  std::string url(const std::string& database = "postgres") const;
  void start();
  /// Stops it without a checkpoint, so that it has to recover from its log.
  void crash();

 private:
  std::vector<std::string> command(const std::string& program,
                                   const std::vector<std::string>& arguments) const;

  Scratch folder_;
  int port_;
  std::optional<Child> server_;
};

}  // namespace oxirig::test
