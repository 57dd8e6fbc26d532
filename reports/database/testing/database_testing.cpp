#include "reports/database/testing/database_testing.h"

#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

#include "reports/database/open_run.h"
#include "rig/base/identity.h"

namespace oxirig::test {
namespace {

namespace fs = std::filesystem;

int free_loopback_port() {
  const int probe = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  const bool bound = bind(probe, reinterpret_cast<sockaddr*>(&address), size) == 0 &&
                     getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size) == 0;
  close(probe);
  if (!bound) throw std::runtime_error("no port is free on loopback");
  return ntohs(address.sin_port);
}

/// Debian keeps the server's programs off the PATH, in a folder for each version.
std::string postgres_program(const std::string& name) {
  std::error_code ignored;
  for (const auto& version : fs::directory_iterator("/usr/lib/postgresql", ignored)) {
    if (fs::exists(version.path() / "bin" / "initdb")) return (version.path() / "bin" / name).string();
  }
  return name;
}

}  // namespace

Record sample_run(const std::string& serial, Outcome outcome, int minute, double ratio) {
  const auto start = std::chrono::sys_days(std::chrono::year(2026) / 3 / 1) + std::chrono::minutes(minute);
  Record record{.id = random_id(),
                .outcome = outcome,
                .serial = serial,
                .lot = "L1",
                .station = "line-1",
                .plan = "production",
                .board = "light-to-time",
                .started_utc = utc_text(start),
                .finished_utc = utc_text(start + std::chrono::seconds(11)),
                .board_seconds = 11,
                .firmware = {.version = "1.0"}};
  record.steps.push_back(
      {.name = "spo2-97",
       .outcome = outcome,
       .measurements = {{.name = "ratio", .value = ratio, .low = 0.46, .high = 0.58, .outcome = outcome}}});
  if (outcome == Outcome::fail) record.diagnosis = {{"red-led", "The red LED is dim."}};
  return record;
}

void store(Sql& database, Record record) {
  if (!OpenRun(database, record).finish(record)) throw std::runtime_error(record.diagnosis.front().sentence);
}

Postgres::Postgres() : port_(free_loopback_port()) {
  if (geteuid() == 0) fs::permissions(folder_.path(), fs::perms::all | fs::perms::sticky_bit);
  const Finished made = Child(command("initdb", {"--no-sync", "--auth=trust", "--username=oxirig",
                                                 "--encoding=UTF8", "--locale=C"}))
                            .wait();
  if (made.exit_code != 0) throw std::runtime_error("initdb failed: " + made.err);
  start();
}

Postgres::~Postgres() { crash(); }

std::string Postgres::url(const std::string& database) const {
  return fmt::format("postgresql://oxirig@127.0.0.1:{}/{}", port_, database);
}

void Postgres::start() {
  server_.emplace(command("postgres", {"-h", "127.0.0.1", "-p", std::to_string(port_), "-k", "", "-c",
                                       "fsync=off", "-c", "shared_buffers=16MB"}));
  if (!server_->wait_for_text("ready to accept connections"))
    throw std::runtime_error("PostgreSQL did not start: " + server_->err());
}

void Postgres::crash() {
  if (!server_) return;
  server_->signal(SIGQUIT);
  server_->wait(60);
  server_.reset();
}

std::vector<std::string> Postgres::command(const std::string& program,
                                           const std::vector<std::string>& arguments) const {
  std::vector<std::string> words;
  // PostgreSQL refuses to run as root.
  if (geteuid() == 0) words = {"setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"};
  words.insert(words.end(), {postgres_program(program), "-D", folder_ / "data"});
  words.insert(words.end(), arguments.begin(), arguments.end());
  return words;
}

}  // namespace oxirig::test
