#include "rig/server/guard.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <optional>

#include "rig/base/errors.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kShortestToken = 16;

/// Nothing where the text is no numeric address.
std::optional<bool> is_loopback(const std::string& address) {
  if (in_addr v4{}; inet_pton(AF_INET, address.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == 127;
  if (in6_addr v6{}; inet_pton(AF_INET6, address.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6) != 0;
  return std::nullopt;
}

/// Without its port, which a tunnel may change, or its brackets.
std::string host_name(const std::string& host) {
  const size_t colon = host.rfind(':');
  const bool has_port =
      colon != std::string::npos && host.find_first_not_of("0123456789", colon + 1) == std::string::npos;
  const std::string name = lower(has_port ? host.substr(0, colon) : host);
  return name.starts_with('[') && name.ends_with(']') ? name.substr(1, name.size() - 2) : name;
}

void guard_host(const Access& access, const HttpRequest& request) {
  const std::string name = host_name(request.header("host"));
  const auto is_it = [&](const std::string& own) { return !name.empty() && same_letters(own, name); };
  if (name == "localhost" || is_loopback(name).value_or(false) || is_it(request.local_address) ||
      "::ffff:" + name == request.local_address || std::ranges::any_of(access.host_names, is_it)) {
    return;
  }
  throw HttpError(403, fmt::format("this station is not '{}'. Use its address, or start it with --host-name.",
                                   printable(name)));
}

void guard_site(const HttpRequest& request, bool is_page) {
  const std::string host = lower(request.header("host"));
  const std::string origin = lower(request.header("origin"));
  const std::string site = request.header("sec-fetch-site");
  // A link from the factory's own pages may open the operator's page, which tells that site nothing.
  const bool follows_link = is_page && request.header("sec-fetch-dest") == "document";
  if ((request.headers.contains("origin") && origin != "http://" + host && origin != "https://" + host) ||
      (!site.empty() && site != "same-origin" && site != "none" && !follows_link)) {
    throw HttpError(403, "requests from other sites are refused.");
  }
}

void guard_token(const Access& access, const HttpRequest& request) {
  // Hashes are compared, so the time taken tells nothing of how much of a guess was right.
  const auto is_token = [&](std::string_view given) { return sha256(trim(given)) == sha256(access.token); };
  const std::string authorization = request.header("authorization");
  if (lower(authorization).starts_with("bearer ") && is_token(authorization.substr(7))) return;
  const std::string cookies = request.header("cookie");
  constexpr std::string_view kCookie = "oxirig_token=";
  for (const std::string_view cookie : split(cookies, ';')) {
    if (trim(cookie).starts_with(kCookie) && is_token(trim(cookie).substr(kCookie.size()))) return;
  }
  throw HttpError(
      401,
      "this station needs its token. Send 'Authorization: Bearer TOKEN', or open the page as /#token=TOKEN.");
}

void guard_body(const HttpRequest& request) {
  // The size of a chunked or compressed body is not known until it has been read.
  if (request.headers.contains("transfer-encoding"))
    throw HttpError(411, "send the body with a Content-Length.");
  if (request.headers.contains("content-encoding")) throw HttpError(415, "send the body uncompressed.");
  const std::string digits = request.header("content-length");
  if (digits.find_first_not_of("0123456789") != std::string::npos)
    throw HttpError(400, "Content-Length is not a number.");
  const double length = digits.empty() ? 0 : parse_number(digits).value_or(1e9);
  if (length > kMaxBodyBytes)
    throw HttpError(413, fmt::format("a body has at most {} bytes.", kMaxBodyBytes));
  // No form can send this type, so a browser asks before it lets another site do so.
  const std::string type = lower(request.header("content-type"));
  if ((length > 0 || !type.empty()) && request.method == "POST" &&
      trim(type.substr(0, type.find(';'))) != "application/json")
    throw HttpError(415, "send JSON, with 'Content-Type: application/json'.");
}

}  // namespace

void check_access(const Access& access) {
  const std::optional<bool> loopback = is_loopback(access.address);
  if (!loopback)
    throw InputError(fmt::format("--listen: '{}' is not an address. Give one such as 127.0.0.1.",
                                 printable(access.address)));
  if (!*loopback && access.token.empty()) {
    throw InputError(fmt::format(
        "--listen {} lets other computers in, so it needs a token. Give --token-file FILE, or set "
        "OXIRIG_TOKEN; 'openssl rand -hex 16' makes one.",
        access.address));
  }
  const auto fits_a_header = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-._~+/=").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!access.token.empty() &&
      (access.token.size() < kShortestToken || !std::ranges::all_of(access.token, fits_a_header)))
    throw InputError(
        fmt::format("a token is at least {} letters, digits or -._~+/=; 'openssl rand -hex 16' makes one.",
                    kShortestToken));
}

void guard_request(const Access& access, const HttpRequest& request) {
  // The page's own files hold no results, and must load before the page can send a token.
  const bool is_page = request.method == "GET" && (request.path == "/" || request.path.starts_with("/page/"));
  guard_host(access, request);
  guard_site(request, is_page);
  if (!access.token.empty() && !is_page) guard_token(access, request);
  guard_body(request);
}

}  // namespace oxirig
