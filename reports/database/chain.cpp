#include "reports/database/chain.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "reports/database/rows.h"
#include "reports/database/run_locks.h"
#include "reports/database/schema.h"
#include "reports/json/record_json.h"
#include "reports/json/signed_json.h"
#include "rig/base/identity.h"

namespace oxirig {
namespace {

std::string record_message(std::string_view unsigned_json) {
  return "oxirig record 1\n" + sha256(unsigned_json);
}

std::string link_hash(const ChainLink& link) {
  return sha256(fmt::format("oxirig link 1\n{}\n{}\n{}\n{}\n{}\n{}", link.chain, link.place, link.run,
                            link.digest, link.previous, link.public_key));
}

std::vector<std::pair<int64_t, std::string>> runs_with_folders(Sql& database, const std::string& condition) {
  std::vector<std::pair<int64_t, std::string>> runs;
  database.run("SELECT seq, folder FROM runs WHERE " + condition + " ORDER BY seq", {},
               [&](const SqlRow& row) { runs.emplace_back(row.integer(0), row.text(1)); });
  return runs;
}

/// Empty where it is damaged, which `verify` then says.
std::string json_if_sound(Sql& database, int64_t seq) {
  try {
    return stored_json(database, seq);
  } catch (const InputError&) {
    return "";
  }
}

bool is_signed_by(const std::string& json, const SigningKey& key) {
  try {
    const Record record = record_from_json(json, "");
    return record.signature && record.signature->key == key.public_key() && record_is_intact(json, record);
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::filesystem::path station_key_file(const Sql& database) {
  if (const char* named = std::getenv("OXIRIG_KEY"); named != nullptr && named[0] != '\0') return named;
  std::error_code ignored;
  try {
    std::filesystem::path usual = default_database().replace_filename("station.key");
    std::filesystem::create_directories(usual.parent_path(), ignored);
    if (std::filesystem::exists(usual, ignored) || access(usual.parent_path().c_str(), W_OK) == 0)
      return usual;
  } catch (const InputError&) {
    // This user has no home.
  }
  return std::filesystem::absolute(database.file(), ignored).replace_filename("station.key");
}

std::string sign_record(Record& record, const SigningKey& key) {
  record.signature.reset();
  std::string json = record_to_json(record);
  record.signature = {key.public_key(), key.sign(record_message(json))};
  return with_signature(std::move(json), *record.signature);
}

bool record_is_intact(std::string_view json, const Record& record) {
  const std::optional<std::string> text = signed_text(json);
  return text && signature_holds(record.signature->key, record_message(*text), record.signature->value);
}

ChainLink read_link(const SqlRow& row) {
  const auto text = [&](int column) { return std::string(row.text(column)); };
  return {text(0), text(1), row.integer(2), text(3), text(4), text(5), text(6), text(7)};
}

void insert_link(Sql& database, const ChainLink& link) {
  database.run(
      fmt::format("INSERT INTO links ({}) VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (hash) DO NOTHING",
                  kLinkColumns),
      {link.hash, link.chain, link.place, link.run, link.digest, link.previous, link.public_key,
       link.signature});
}

std::string run_digest(std::string_view json, std::string_view folder) {
  return sha256(sha256(json).append(folder));
}

bool link_is_intact(const ChainLink& link) {
  return link.hash == link_hash(link) && signature_holds(link.public_key, link.hash, link.signature);
}

void settle_run(Sql& database, int64_t seq, const std::string& digest, const SigningKey& key) {
  const auto id = database.text("UPDATE runs SET running = 0 WHERE seq = ? RETURNING id", {seq});
  if (!id) return;
  ChainLink link{.chain = database_identity(database),
                 .place = 1,
                 .run = *id,
                 .digest = digest,
                 .public_key = key.public_key()};
  database.run("SELECT place, hash FROM links ORDER BY place DESC LIMIT 1", {}, [&](const SqlRow& last) {
    link.place += std::min(last.integer(0), INT64_MAX - 1);
    link.previous = last.text(1);
  });
  link.hash = link_hash(link);
  link.signature = key.sign(link.hash);
  insert_link(database, link);
}

void settle_dead_runs(Sql& database) {
  const auto dead = runs_with_folders(
      database, "running = 1 AND id NOT IN (SELECT run FROM links) AND " + settled_condition(database));
  if (dead.empty()) return;
  const SigningKey key = station_key(database);
  for (const auto& [seq, folder] : dead) {
    // Anyone can mark a row as running, and must not get a link for what this key never signed.
    if (const std::string json = json_if_sound(database, seq); is_signed_by(json, key))
      settle_run(database, seq, run_digest(json, folder), key);
  }
}

void chain_earlier_runs(Sql& database, const SigningKey& key) {
  for (const auto& [seq, folder] : runs_with_folders(database, "TRUE"))
    settle_run(database, seq, run_digest(json_if_sound(database, seq), folder), key);
}

}  // namespace oxirig
