#include "base/text/scram.h"

#include <charconv>
#include <memory>

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <unicode/usprep.h>
#include <unicode/ustring.h>

#include "base/support/error.h"
#include "base/support/scanning.h"
#include "base/support/unicode.h"
#include "base/text/base64.h"
#include "base/text/icu.h"

namespace preci::inline base {
namespace {

constexpr std::size_t key_bytes = 32;
constexpr std::string_view verifier_mark = "SCRAM-SHA-256$";

const unsigned char* unsigned_bytes(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}
unsigned char* room_in(std::string& bytes) {
  return reinterpret_cast<unsigned char*>(bytes.data());
}
int size_of(const auto& text) {
  return static_cast<int>(text.size());
}

void require_success(bool has_succeeded) {
  if (!has_succeeded) throw Error(sqlstate::internal_error, "OpenSSL could not work out a password's keys");
}

std::string sha256(std::string_view bytes) {
  std::string digest(key_bytes, '\0');
  require_success(EVP_Digest(bytes.data(), bytes.size(), room_in(digest), nullptr, EVP_sha256(), nullptr) == 1);
  return digest;
}

/// SASLprep, as clients apply it: a password that it refuses stands as it is.
std::string normalised(std::string_view password) {
  if (is_ascii(password)) return std::string(password);
  constexpr std::size_t most_growth = 18;  // Of one character, under NFKC.
  std::u16string given(password.size(), u'\0');
  std::u16string prepared(most_growth * password.size(), u'\0');
  std::string result(3 * prepared.size(), '\0');
  UErrorCode status = U_ZERO_ERROR;
  const std::unique_ptr<UStringPrepProfile, void (*)(UStringPrepProfile*)> profile(
      PRECI_ICU(usprep_openByType)(USPREP_RFC4013_SASLPREP, &status), PRECI_ICU(usprep_close));
  std::int32_t size = 0;
  PRECI_ICU(u_strFromUTF8)(given.data(), size_of(given), &size, password.data(), size_of(password), &status);
  size = PRECI_ICU(usprep_prepare)(profile.get(), given.data(), size, prepared.data(), size_of(prepared),
                                   USPREP_DEFAULT, nullptr, &status);
  PRECI_ICU(u_strToUTF8)(result.data(), size_of(result), &size, prepared.data(), size, &status);
  return status > U_ZERO_ERROR || size == 0 ? std::string(password) : result.substr(0, size);
}

}  // namespace

Verifier Verifier::of_password(std::string_view password, std::string salt) {
  if (password.empty() || password.size() > max_password_bytes)
    throw Error(sqlstate::invalid_parameter, "a password must have from 1 to {} bytes", max_password_bytes);
  Verifier result{.salt = salt.empty() ? secret_bytes(salt_bytes) : std::move(salt)};
  const std::string text = normalised(password);
  std::string salted(key_bytes, '\0');
  require_success(PKCS5_PBKDF2_HMAC(text.data(), size_of(text), unsigned_bytes(result.salt), size_of(result.salt),
                                    result.iterations, EVP_sha256(), size_of(salted), room_in(salted)) == 1);
  result.stored_key = sha256(hmac_sha256(salted, "Client Key"));
  result.server_key = hmac_sha256(salted, "Server Key");
  return result;
}

std::optional<Verifier> Verifier::read(std::string_view text) {
  if (!text.starts_with(verifier_mark) || text.size() > max_password_bytes) return std::nullopt;
  text.remove_prefix(verifier_mark.size());
  const std::string_view count = take_until(text, ':');
  Verifier result{0};
  const bool is_number = std::from_chars(count.begin(), count.end(), result.iterations).ptr == count.end();
  result.salt = from_base64(take_until(text, '$')).value_or("");
  result.stored_key = from_base64(take_until(text, ':')).value_or("");
  result.server_key = from_base64(text).value_or("");
  const bool is_whole = is_number && result.iterations > 0 && !result.salt.empty() &&
                        result.stored_key.size() == key_bytes && result.server_key.size() == key_bytes;
  return is_whole ? std::optional(result) : std::nullopt;
}

std::string Verifier::text() const {
  return fmt::format("{}{}:{}${}:{}", verifier_mark, iterations, to_base64(salt), to_base64(stored_key),
                     to_base64(server_key));
}

bool Verifier::accepts(std::string_view proof, std::string_view exchange) const {
  if (proof.size() != key_bytes) return false;
  std::string client_key = hmac_sha256(stored_key, exchange);
  for (std::size_t i = 0; i < key_bytes; ++i) client_key[i] = static_cast<char>(client_key[i] ^ proof[i]);
  return same_secret(sha256(client_key), stored_key);
}

std::string Verifier::signature(std::string_view exchange) const {
  return hmac_sha256(server_key, exchange);
}

std::string hmac_sha256(std::string_view key, std::string_view message) {
  std::string code(key_bytes, '\0');
  require_success(HMAC(EVP_sha256(), key.data(), size_of(key), unsigned_bytes(message), message.size(), room_in(code),
                       nullptr) != nullptr);
  return code;
}

std::string secret_bytes(std::size_t count) {
  std::string bytes(count, '\0');
  require_success(RAND_bytes(room_in(bytes), size_of(bytes)) == 1);
  return bytes;
}

bool same_secret(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

}  // namespace preci::inline base
