#include "tools/server/authentication.h"

#include <algorithm>

#include "api/client/connection.h"
#include "base/support/text.h"
#include "base/text/base64.h"
#include "base/text/scram.h"

namespace preci::server {
namespace {

constexpr std::string_view plain_mechanism = "SCRAM-SHA-256";
constexpr std::string_view bound_mechanism = "SCRAM-SHA-256-PLUS";
constexpr std::size_t nonce_bytes = 18;
enum Step : std::int32_t { offer = 10, challenge = 11, outcome = 12 };

[[noreturn]] void fail_exchange(std::string_view fault) {
  throw Error(sqlstate::protocol_violation, "the client's SCRAM message {}", fault);
}

/// Removes the next attribute, which must begin so, and returns the rest of it.
std::string_view take_attribute(std::string_view& text, std::string_view start) {
  const std::string_view attribute = text.substr(0, text.find(','));
  if (!attribute.starts_with(start)) fail_exchange("is malformed");
  text.remove_prefix(std::min(attribute.size() + 1, text.size()));
  return attribute.substr(start.size());
}

/// The server's side of one exchange.
class Exchange {
 public:
  Exchange(Wire& wire, Verifier verifier) : wire_(wire), verifier_(std::move(verifier)) {}

  bool succeeds() {
    Reply mechanisms('R');
    mechanisms.number(std::int32_t{offer});
    if (can_bind()) mechanisms.text(bound_mechanism);
    wire_.send(std::move(mechanisms.text(plain_mechanism).text("")));
    answer_first(wire_.receive_secret());
    return answer_last(wire_.receive_secret());
  }

 private:
  bool can_bind() const { return !wire_.channel_binding().value_or("").empty(); }

  void answer_first(Message message) {
    const std::string_view mechanism = message.text();
    std::string_view rest = message.bytes(message.number<std::uint32_t>());
    message.expect_end();
    const bool binds = can_bind() && mechanism == bound_mechanism;
    if (!binds && mechanism != plain_mechanism) fail_exchange("names a mechanism that was not offered");
    const std::string_view flag = take_attribute(rest, "");
    // "y" says that the client could bind and thinks that the server cannot: if it can, the offer was tampered with.
    if (binds ? flag != "p=tls-server-end-point" : flag != "n" && (flag != "y" || can_bind()))
      fail_exchange("does not agree with the server's offer of channel binding");
    if (!take_attribute(rest, "").empty()) fail_exchange("names a second user, which is not supported");
    binding_ = to_base64(fmt::format("{},,{}", flag, binds ? *wire_.channel_binding() : ""));
    transcript_ = rest;
    take_attribute(rest, "n=");  // The user is the one of the startup message.
    nonce_ = std::string(take_attribute(rest, "r=")) + to_base64(secret_bytes(nonce_bytes));
    const std::string answer = fmt::format("r={},s={},i={}", nonce_, to_base64(verifier_.salt), verifier_.iterations);
    transcript_ += ',' + answer;
    wire_.send(Reply('R').number(std::int32_t{challenge}).bytes(answer));
  }

  bool answer_last(Message message) {
    const std::string_view whole = message.rest();
    const std::size_t proof_at = whole.rfind(",p=");
    std::string_view rest = whole;
    if (proof_at == whole.npos) fail_exchange("is malformed");
    if (take_attribute(rest, "c=") != binding_) fail_exchange("is for another channel");
    if (take_attribute(rest, "r=") != nonce_) fail_exchange("is for another exchange");
    transcript_.append(",").append(whole.substr(0, proof_at));
    if (!verifier_.accepts(from_base64(whole.substr(proof_at + 3)).value_or(""), transcript_)) return false;
    wire_.send(Reply('R').number(std::int32_t{outcome}).bytes("v=" + to_base64(verifier_.signature(transcript_))));
    return true;
  }

  Wire& wire_;
  Verifier verifier_;
  std::string binding_;
  std::string nonce_;
  std::string transcript_;
};

/// It has the same salt each time, as a real one does, and no password fits it.
Verifier decoy(const std::string& user, const std::string& secret) {
  const std::string key = hmac_sha256(secret, "key of " + user);
  return {Verifier::default_iterations,
          hmac_sha256(secret, "salt of " + ascii_lower(user)).substr(0, Verifier::salt_bytes), key, key};
}

}  // namespace

bool has_any_password(const schema::Authority& authority) {
  return std::ranges::any_of(authority.users, [](const auto& user) { return !user.second.verifier.empty(); });
}

void authenticate(Wire& wire, const Startup& startup, const Admission& admission, const schema::Authority& authority) {
  if (same_secret(startup.folder_key, admission.folder_key)) return;
  if (wire.lacks_tls())
    throw Error(sqlstate::unknown_user, "this server takes only encrypted connections")
        .hint("Connect with sslmode=require.");
  if (admission.trusts) return;
  const auto user = api::Connection::find_user(authority, startup.user);
  const auto real = user ? Verifier::read(authority.users.at(*user).verifier) : std::nullopt;
  if (Exchange(wire, real.value_or(decoy(startup.user, admission.folder_key))).succeeds() && real) return;
  throw Error(sqlstate::wrong_password, "password authentication failed for user \"{}\"", abbreviate(startup.user))
      .hint(has_any_password(authority)
                ? ""
                : "Nobody has a password yet. Where the database's folder is, run: preci password FOLDER");
}

}  // namespace preci::server
