// Finding what was changed in a record or a database since a station signed it. docs/audit.md says what this
// cannot find.
#pragma once

#include <map>
#include <set>

#include "reports/database/sql.h"

namespace oxirig {

/// What the auditor knows from elsewhere.
struct Trust {
  std::set<std::string> keys;   ///< the stations' public keys; none to take any
  std::set<std::string> heads;  ///< hashes of links that were noted earlier, and must still be there
};

struct AuditFinding {
  std::string run;  ///< its id, where that is known
  std::string serial;
  std::string problem;
};

struct ChainHead {
  int64_t place = 0;
  std::string hash;
};

struct Audit {
  size_t runs = 0;
  size_t intact = 0;                       ///< signed, and unchanged
  std::vector<std::string> unsigned_runs;  ///< the ids of those from an earlier release
  std::vector<AuditFinding> findings;
  std::map<std::string, size_t> keys;      ///< how many records or links each has signed
  std::map<std::string, ChainHead> heads;  ///< by the identity of the station's database
};

/// Throws InputError for what is no record.
Audit verify_record(std::string_view json, const std::string& source, const Trust& trust);
/// Changes nothing, and sees the database as it was at one moment. Throws RigError.
Audit verify_database(Sql& database, const Trust& trust);

}  // namespace oxirig
