// Ed25519 keys and signatures, and the slow hash of a secret. Keys, signatures and hashes are in hexadecimal.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace oxirig {

class SigningKey {
 public:
  /// Reads a private key in PEM form. A missing file is made, for its owner alone to read. Throws RigError.
  explicit SigningKey(const std::filesystem::path& file);

  const std::string& public_key() const { return public_key_; }
  std::string sign(std::string_view message) const;

 private:
  std::shared_ptr<void> key_;
  std::string public_key_;
};

/// Whether it has the form of one: 64 digits.
bool is_public_key(std::string_view text);
bool signature_holds(std::string_view public_key, std::string_view message, std::string_view signature);

/// PBKDF2 with HMAC-SHA-256.
std::string slow_hash(std::string_view secret, std::string_view salt, int rounds);

}  // namespace oxirig
