#pragma once

#include <span>
#include <string>

#include "base/support/error.h"
#include "interfaces/wire_values.h"

// The framing of PostgreSQL's protocol, version 3.0.

namespace preci::server {

inline constexpr std::size_t max_message_bytes = 64U << 20;
inline constexpr std::size_t max_startup_bytes = 10'000;

/// Ends the connection, and no more. It is no Error, so that nothing on the way takes it for a failed statement.
struct Fatal {
  Error cause;
};

/// A client's byte stream. Both calls wait.
class Channel {
 public:
  virtual ~Channel() = default;

  /// Returns 0 once the client has gone.
  virtual std::size_t read(std::span<char> buffer) = 0;
  virtual bool write(std::string_view bytes) = 0;

  virtual bool offers_tls() const = 0;
  /// Does the handshake. Returns the hash of the server's certificate, for channel binding; nothing if it fails.
  virtual std::optional<std::string> start_tls() = 0;
};

/// A message from the client, taken apart from left to right. Any misfit is Fatal.
class Message {
 public:
  Message(char type, std::string body) : type_(type), body_(std::move(body)) {}

  char type() const { return type_; }
  template <class Integer>
  Integer number() {
    return interfaces::read_network<Integer>(bytes(sizeof(Integer)));
  }
  std::string_view bytes(std::size_t count);
  /// Up to a zero byte.
  std::string_view text();
  std::string_view rest() { return bytes(body_.size() - at_); }
  void expect_end() const;
  [[noreturn]] void fail() const;

 private:
  char type_;
  std::string body_;
  std::size_t at_ = 0;
};

/// A message to the client, being put together.
class Reply {
 public:
  explicit Reply(char type) : bytes_{type, 0, 0, 0, 0} {}

  template <class Integer>
  Reply& number(Integer value) {
    interfaces::append_network(bytes_, value);
    return *this;
  }
  Reply& bytes(std::string_view bytes) {
    bytes_ += bytes;
    return *this;
  }
  Reply& text(std::string_view text) { return bytes(text.substr(0, text.find('\0'))).number('\0'); }
  Reply& field(const Value& value, Type type, bool is_binary) {
    interfaces::append_field(bytes_, value, type, is_binary);
    return *this;
  }
  /// The whole message, with its length filled in.
  std::string_view framed();

 private:
  std::string bytes_;
};

/// `severity` is such as "ERROR". The error's offset is one in `text`, if that is given.
Reply report(char type, std::string_view severity, const Error& error,
             std::optional<std::string_view> text = std::nullopt);

class Wire {
 public:
  explicit Wire(Channel& channel) : channel_(channel) {}

  /// The first message has no type. Each sends what is waiting before it waits itself.
  Message receive_startup();
  Message receive();
  /// The next step of an authentication.
  Message receive_secret();

  /// Answers a request for TLS, and starts it if the server has it.
  void answer_tls_request();
  bool lacks_tls() const { return channel_.offers_tls() && !binding_; }
  /// Set once the connection is encrypted.
  const std::optional<std::string>& channel_binding() const { return binding_; }

  void send(Reply reply) { send_bytes(reply.framed()); }
  void send_bytes(std::string_view bytes);
  void flush();
  std::string unsent() { return std::exchange(output_, {}); }

 private:
  std::string take(std::size_t count);
  Message take_body(char type, std::size_t most_bytes);

  Channel& channel_;
  std::string input_;
  std::size_t at_ = 0;
  std::string output_;
  std::optional<std::string> binding_;
};

}  // namespace preci::server
