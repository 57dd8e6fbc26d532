#include "rig/base/signing.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <openssl/evp.h>
#include <openssl/pem.h>

#include <array>
#include <charconv>
#include <cstring>
#include <vector>

#include "rig/base/errors.h"
#include "rig/base/files.h"

namespace oxirig {
namespace {

using DigestContext = std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)>;
using OwnedKey = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;
using KeyFile = std::unique_ptr<std::FILE, decltype(&std::fclose)>;

constexpr size_t kKeyBytes = 32;
constexpr size_t kSignatureBytes = 64;

const unsigned char* as_bytes(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

template <size_t Size>
std::string to_digits(const std::array<unsigned char, Size>& bytes) {
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

/// Empty unless `digits` gives exactly `size` bytes, in lower case.
std::vector<unsigned char> from_digits(std::string_view digits, size_t size) {
  if (digits.size() != 2 * size || digits.find_first_not_of("0123456789abcdef") != std::string_view::npos)
    return {};
  std::vector<unsigned char> bytes(size);
  for (size_t i = 0; i < size; ++i) std::from_chars(&digits[2 * i], &digits[2 * i] + 2, bytes[i], 16);
  return bytes;
}

void make_key_file(const std::filesystem::path& file) {
  std::error_code ignored;
  std::filesystem::create_directories(std::filesystem::absolute(file, ignored).parent_path(), ignored);
  const OwnedKey key(EVP_PKEY_Q_keygen(nullptr, nullptr, "ED25519"), EVP_PKEY_free);
  const auto write = [&](const std::filesystem::path& temporary) {
    const int descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const KeyFile out(descriptor < 0 ? nullptr : fdopen(descriptor, "w"), std::fclose);
    if (!key || !out ||
        PEM_write_PrivateKey(out.get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr) != 1 ||
        std::fflush(out.get()) != 0) {
      throw RigError(fmt::format("{}: the signing key cannot be made: {}. Check its folder and the disk.",
                                 file.string(), std::strerror(errno)));
    }
  };
  try {
    write_atomically(file, write);
  } catch (const RigError&) {
    if (!std::filesystem::exists(file, ignored)) throw;  // otherwise another program was first
  }
}

}  // namespace

SigningKey::SigningKey(const std::filesystem::path& file) {
  if (std::error_code ignored; !std::filesystem::exists(file, ignored)) make_key_file(file);
  const KeyFile in(std::fopen(file.c_str(), "re"), std::fclose);
  if (!in)
    throw RigError(fmt::format("{}: the signing key cannot be read: {}. Check who owns it.", file.string(),
                               std::strerror(errno)));
  const auto no_password = [](char*, int, int, void*) { return -1; };
  OwnedKey key(PEM_read_PrivateKey(in.get(), nullptr, no_password, nullptr), EVP_PKEY_free);
  std::array<unsigned char, kKeyBytes> bytes{};
  size_t size = bytes.size();
  if (!key || EVP_PKEY_is_a(key.get(), "ED25519") != 1 ||
      EVP_PKEY_get_raw_public_key(key.get(), bytes.data(), &size) != 1) {
    throw RigError(fmt::format(
        "{}: this is not an Ed25519 private key in PEM form, without a password. Restore it from a "
        "backup, or move it away to have a new one made.",
        file.string()));
  }
  public_key_ = to_digits(bytes);
  key_ = std::move(key);
}

std::string SigningKey::sign(std::string_view message) const {
  const DigestContext context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  std::array<unsigned char, kSignatureBytes> signature{};
  size_t size = signature.size();
  if (!context ||
      EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, static_cast<EVP_PKEY*>(key_.get())) != 1 ||
      EVP_DigestSign(context.get(), signature.data(), &size, as_bytes(message), message.size()) != 1) {
    throw RigError("OpenSSL cannot make an Ed25519 signature. Check its configuration.");
  }
  return to_digits(signature);
}

bool is_public_key(std::string_view text) { return !from_digits(text, kKeyBytes).empty(); }

bool signature_holds(std::string_view public_key, std::string_view message, std::string_view signature) {
  const auto key_bytes = from_digits(public_key, kKeyBytes);
  const auto bytes = from_digits(signature, kSignatureBytes);
  if (key_bytes.empty() || bytes.empty()) return false;
  const OwnedKey key(
      EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, nullptr, key_bytes.data(), key_bytes.size()),
      EVP_PKEY_free);
  const DigestContext context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  return key && context && EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
         EVP_DigestVerify(context.get(), bytes.data(), bytes.size(), as_bytes(message), message.size()) == 1;
}

std::string slow_hash(std::string_view secret, std::string_view salt, int rounds) {
  std::array<unsigned char, kKeyBytes> hash{};
  if (PKCS5_PBKDF2_HMAC(secret.data(), static_cast<int>(secret.size()), as_bytes(salt),
                        static_cast<int>(salt.size()), rounds, EVP_sha256(), hash.size(), hash.data()) != 1) {
    throw RigError("OpenSSL cannot work out PBKDF2. Check its configuration.");
  }
  return to_digits(hash);
}

}  // namespace oxirig
