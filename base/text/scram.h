#pragma once

#include <optional>
#include <string>
#include <string_view>

// The arithmetic of SCRAM-SHA-256 (RFC 5802 and 7677). All strings but passwords and texts are raw bytes.

namespace preci::inline base {

inline constexpr std::size_t max_password_bytes = 1024;

/// What a server keeps of a password. It can check a client's proof, and cannot make one.
struct Verifier {
  static constexpr int default_iterations = 4096;
  static constexpr std::size_t salt_bytes = 16;

  int iterations = default_iterations;
  std::string salt;
  std::string stored_key;
  std::string server_key;

  /// With a random salt, unless one is given. Refuses a password that is empty or too long.
  static Verifier of_password(std::string_view password, std::string salt = {});
  /// Both use the form of RFC 5803, as PostgreSQL does.
  static std::optional<Verifier> read(std::string_view text);
  std::string text() const;

  /// `exchange` is the RFC's AuthMessage.
  bool accepts(std::string_view proof, std::string_view exchange) const;
  std::string signature(std::string_view exchange) const;
};

std::string hmac_sha256(std::string_view key, std::string_view message);
std::string secret_bytes(std::size_t count);
/// It takes the same time wherever they differ.
bool same_secret(std::string_view a, std::string_view b);

}  // namespace preci::inline base
