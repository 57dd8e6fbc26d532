#include "rig/config/line.h"

#include <algorithm>

#include "rig/base/signing.h"
#include "rig/base/text.h"
#include "rig/config/serial_pattern.h"

namespace oxirig {
namespace {

std::string server_url(const Setting& setting) {
  std::string url = setting.text();
  if (!url.starts_with("postgresql://") && !url.starts_with("postgres://"))
    setting.refuse("this must be a URL such as \"postgresql://oxirig@results.example/line\".");
  const size_t user = url.find("//") + 2;
  const size_t at = url.find('@', user);
  if ((at != std::string::npos && url.find(':', user) < at) || url.find("password=") != std::string::npos) {
    setting.refuse(
        "every record holds the text of this file, so it must hold no password. Move that to "
        "~/.pgpass or PGPASSWORD.");
  }
  return url;
}

std::vector<std::string> listed_names(const Setting& table, const char* key) {
  std::vector<std::string> names;
  for (const Setting& item : table.list(key)) {
    if (names.emplace_back(trim(item.text())).empty())
      item.refuse("this is empty. Give a name, or leave it out.");
  }
  return names;
}

LineField read_field(const Setting& table) {
  table.only({"label", "pattern", "required"});
  LineField field{lower(table.key()), table.text_or("label", table.key()), table.text_or("pattern", ""),
                  table.flag_or("required", true)};
  const std::vector<std::string> taken = {"serial", "lot", "operator", "station", "slot", "plan", "run"};
  if (field.name.empty() || std::isalpha(static_cast<unsigned char>(field.name[0])) == 0 ||
      std::ranges::count(taken, field.name) > 0 ||
      field.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
    table.refuse("name a field with letters, digits and '_', such as work_order, and not " + join(taken) +
                 ".");
  }
  if (!matches_whole(field.pattern, "").has_value())
    table["pattern"].refuse("this is not a usable regular expression. Write one such as 'WO-\\d{5}'.");
  return field;
}

void read_approvers(const Setting& line, LineSettings& settings) {
  for (const Setting& approver : line.table("approvers").entries()) {
    const std::string& key = settings.approvers[approver.key()] = lower(trim(approver.text()));
    if (!is_public_key(key))
      approver.refuse("this is not a public key. Give the 64 digits that 'oxirig approve' prints.");
  }
  if (const auto folder = line.find("approvals")) settings.approvals = folder->path();
  if (line.has("approvals") == settings.approvers.empty() ||
      (line.has("approvers") && settings.approvers.empty()))
    line[line.has("approvals") ? "approvals" : "approvers"].refuse(
        "give both 'approvals', a folder, and 'approvers', a table of names and public keys.");
}

void read_rules(const Setting& line, LineSettings& settings) {
  if (const auto file = line.find("operators")) settings.operators = file->path();
  for (const Setting& item : line.list("require"))
    settings.required.push_back(item.choice({"serial", "lot", "operator"}));
  for (const Setting& field : line.table("fields").entries()) settings.fields.push_back(read_field(field));
  settings.route = listed_names(line, "route");
  if (const auto retests = line.find("retests")) {
    settings.retests = {.reasons = listed_names(retests->only({"max", "reasons"}), "reasons")};
    if (retests->has("max")) settings.retests->most = static_cast<int>((*retests)["max"].integer(0, 1000));
  }
  read_approvers(line, settings);
  settings.after_run = line.find("after_run");
  settings.after_run_timeout_s =
      line.quantity_or("after_run_timeout", "s", settings.after_run_timeout_s, 0.1, 3600);
}

}  // namespace

LineSettings line_settings(const Station& station) {
  const Setting& line = station.line.only({"plan", "database", "reports", "server", "failure_streak",
                                           "known_good", "operators", "require", "fields", "route", "retests",
                                           "approvals", "approvers", "after_run", "after_run_timeout"});
  LineSettings settings;
  if (const auto plan = line.find("plan")) {
    std::error_code ignored;
    settings.plan =
        std::filesystem::is_regular_file(plan->path(), ignored) ? plan->path().string() : plan->text();
  }
  if (const auto database = line.find("database")) {
    if (database->text().find("://") != std::string::npos)
      database->refuse("this is the station's own SQLite file. Give a PostgreSQL URL as 'server'.");
    settings.database = database->path();
  }
  if (const auto reports = line.find("reports")) settings.reports = reports->path();
  if (const auto server = line.find("server")) settings.server = server_url(*server);
  settings.failure_streak =
      static_cast<int>(line.integer_or("failure_streak", settings.failure_streak, 0, 100));
  if (const auto known_good = line.find("known_good")) {
    const Setting serials = known_good->only({"serials", "every"})["serials"];
    for (const Setting& serial : serials.items()) {
      settings.known_good_serials.emplace_back(trim(serial.text()));
      if (settings.known_good_serials.back().empty()) serial.refuse("a serial number cannot be empty.");
    }
    if (settings.known_good_serials.empty()) serials.refuse("name at least one known good board.");
    settings.known_good_every_s = known_good->quantity_or("every", "s", 0, 1, 366 * 86400.0);
  }
  read_rules(line, settings);
  return settings;
}

}  // namespace oxirig
