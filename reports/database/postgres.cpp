// Sql on the server that stations share. It uses libpq without blocking, so that a frozen server or a cut
// cable can hold nothing up for long.
#include <fmt/core.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <charconv>

#include "reports/database/sql.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr int kPollMs = 100;
constexpr int kSilenceLimitMs = 60'000;

using PostgresResult = std::unique_ptr<PGresult, decltype(&PQclear)>;

class PostgresRow : public SqlRow {
 public:
  explicit PostgresRow(const PGresult* result) : result_(result) {}

  std::string_view text(int column) const override {
    return {PQgetvalue(result_, 0, column), static_cast<size_t>(PQgetlength(result_, 0, column))};
  }
  int64_t integer(int column) const override {
    const std::string_view digits = text(column);
    int64_t value = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return value;
  }
  std::optional<double> number(int column) const override { return parse_number(text(column)); }

 private:
  const PGresult* result_;
};

std::string with_numbered_places(const std::string& statement) {
  std::string numbered;
  int place = 0;
  for (const char c : statement) numbered += c == '?' ? fmt::format("${}", ++place) : std::string(1, c);
  return numbered;
}

std::optional<std::string> as_parameter(const SqlValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* whole = std::get_if<int64_t>(&value)) return std::to_string(*whole);
  if (const auto* blob = std::get_if<SqlBytes>(&value)) {
    std::string hex = "\\x";
    for (const char c : blob->bytes) hex += fmt::format("{:02x}", static_cast<unsigned char>(c));
    return hex;
  }
  const auto& real = std::get<std::optional<double>>(value);
  return real ? std::optional(fmt::format("{}", *real)) : std::nullopt;
}

std::string first_line(std::string_view message) { return printable(message.substr(0, message.find('\n'))); }

class PostgresConnection : public Sql {
 public:
  PostgresConnection(const std::string& url, const AbortFlag* abort) : abort_(abort) {
    // libpq's own complaint about a URL would quote it, password and all.
    if (!std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)>(PQconninfoParse(url.c_str(), nullptr),
                                                                      PQconninfoFree)) {
      throw InputError(
          "the PostgreSQL URL cannot be read. Write it as postgresql://USER@HOST:PORT/DATABASE.");
    }
    // Later keys win, so the URL can change the first two.
    const auto keys = std::to_array<const char*>(
        {"connect_timeout", "application_name", "dbname", "client_encoding", nullptr});
    const auto values = std::to_array<const char*>({"5", "oxirig", url.c_str(), "UTF8", nullptr});
    handle_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
    if (PQstatus(handle_.get()) != CONNECTION_OK) fail(PQerrorMessage(handle_.get()));
    PQsetNoticeProcessor(
        handle_.get(), [](void*, const char*) {}, nullptr);
    PQsetnonblocking(handle_.get(), 1);
  }

  std::string name() const override { return describe(); }
  std::filesystem::path file() const override { return {}; }

 private:
  void execute(const std::string& statement, const SqlValues& values, const EachRow& each_row) override {
    std::vector<std::optional<std::string>> texts;
    std::vector<const char*> pointers;
    texts.reserve(values.size());
    for (const SqlValue& value : values) {
      const auto& text = texts.emplace_back(as_parameter(value));
      pointers.push_back(text ? text->c_str() : nullptr);
    }
    if (PQsendQueryParams(handle_.get(), with_numbered_places(statement).c_str(),
                          static_cast<int>(pointers.size()), nullptr, pointers.data(), nullptr, nullptr,
                          0) == 0) {
      fail(PQerrorMessage(handle_.get()));
    }
    PQsetSingleRowMode(handle_.get());
    std::string problem;
    while (const PostgresResult result = next_result()) {
      const ExecStatusType status = PQresultStatus(result.get());
      if (status == PGRES_SINGLE_TUPLE && each_row) each_row(PostgresRow(result.get()));
      if (status == PGRES_FATAL_ERROR && problem.empty()) problem = PQresultErrorMessage(result.get());
    }
    if (!problem.empty()) fail(problem);
  }

  PostgresResult next_result() {
    PGconn* connection = handle_.get();
    for (int silent_ms = 0;;) {
      const int unsent = PQflush(connection);
      if (unsent < 0) fail(PQerrorMessage(connection));
      if (unsent == 0 && PQisBusy(connection) == 0) return {PQgetResult(connection), PQclear};
      if (abort_ != nullptr) abort_->throw_if_requested();
      pollfd socket{.fd = PQsocket(connection),
                    .events = static_cast<short>(unsent > 0 ? POLLIN | POLLOUT : POLLIN)};
      silent_ms = poll(&socket, 1, kPollMs) > 0 ? 0 : silent_ms + kPollMs;
      if (silent_ms >= kSilenceLimitMs) fail("the server has stopped answering");
      if (PQconsumeInput(connection) == 0) fail(PQerrorMessage(connection));
    }
  }

  std::string describe() const {
    const auto part = [](const char* text) { return text != nullptr ? text : ""; };
    return fmt::format("postgresql://{}:{}/{}", part(PQhost(handle_.get())), part(PQport(handle_.get())),
                       part(PQdb(handle_.get())));
  }

  [[noreturn]] void fail(std::string_view message) const {
    throw RigError(fmt::format("{}: {}", describe(), first_line(message)));
  }

  const AbortFlag* abort_;
  std::unique_ptr<PGconn, decltype(&PQfinish)> handle_{nullptr, PQfinish};
};

}  // namespace

std::unique_ptr<Sql> connect_postgres(const std::string& url, const AbortFlag* abort) {
  return std::make_unique<PostgresConnection>(url, abort);
}

}  // namespace oxirig
