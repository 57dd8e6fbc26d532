// Signing records, and the chain of signed links that shows a run that was changed or removed. docs/audit.md
// gives the formats.
#pragma once

#include "reports/database/sql.h"
#include "rig/base/signing.h"
#include "rig/record/record.h"

namespace oxirig {

/// $OXIRIG_KEY, or else station.key beside the default database. Where that folder cannot be written, it is
/// beside this one.
std::filesystem::path station_key_file(const Sql& database);
inline SigningKey station_key(const Sql& database) { return SigningKey(station_key_file(database)); }

/// Gives the record its signature, and returns its JSON.
std::string sign_record(Record& record, const SigningKey& key);
/// `record` was read from `json`, and has a signature.
bool record_is_intact(std::string_view json, const Record& record);

struct ChainLink {
  std::string hash;   ///< of the next six, and what is signed
  std::string chain;  ///< the identity of the station's database
  int64_t place = 0;  ///< from 1
  std::string run;    ///< its id
  std::string digest;
  std::string previous;  ///< the hash of the link before, or empty
  std::string public_key;
  std::string signature;
};
inline constexpr const char* kLinkColumns =
    "hash, chain, place, run, digest, previous, public_key, signature";
ChainLink read_link(const SqlRow& row);
/// Does nothing where it is there already.
void insert_link(Sql& database, const ChainLink& link);
std::string run_digest(std::string_view json, std::string_view folder);
bool link_is_intact(const ChainLink& link);

/// Within a transaction, as are the next two. Ends a run in progress, and puts it at the end of the chain.
void settle_run(Sql& database, int64_t seq, const std::string& digest, const SigningKey& key);
/// Does that for each run whose program has died.
void settle_dead_runs(Sql& database);
/// Does that for every run, on upgrading a database that had no chain.
void chain_earlier_runs(Sql& database, const SigningKey& key);

}  // namespace oxirig
