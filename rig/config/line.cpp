#include "rig/config/line.h"

#include "rig/base/text.h"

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

}  // namespace

LineSettings line_settings(const Station& station) {
  const Setting& line =
      station.line.only({"plan", "database", "reports", "server", "failure_streak", "known_good"});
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
  return settings;
}

}  // namespace oxirig
