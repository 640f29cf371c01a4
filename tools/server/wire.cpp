#include "tools/server/wire.h"

#include "base/support/text.h"

namespace preci::server {
namespace {

constexpr std::size_t buffer_bytes = 32U << 10;

[[noreturn]] void fail_gone() {
  throw Fatal{Error(sqlstate::connection_lost, "the client has gone")};
}

}  // namespace

std::string_view Message::bytes(std::size_t count) {
  if (count > body_.size() - at_) fail();
  at_ += count;
  return std::string_view(body_).substr(at_ - count, count);
}

std::string_view Message::text() {
  const std::size_t end = body_.find('\0', at_);
  if (end == body_.npos) fail();
  const std::string_view with_zero = bytes(end + 1 - at_);
  return with_zero.substr(0, with_zero.size() - 1);
}

void Message::expect_end() const {
  if (at_ != body_.size()) fail();
}

void Message::fail() const {
  if (type_ == '\0') throw Fatal{Error(sqlstate::protocol_violation, "the startup message is malformed")};
  throw Fatal{Error(sqlstate::protocol_violation, "a message of type '{}' is malformed", type_)};
}

std::string_view Reply::framed() {
  std::string length;
  interfaces::append_network(length, static_cast<std::uint32_t>(bytes_.size() - 1));
  return bytes_.replace(1, length.size(), length);
}

Reply report(char type, std::string_view severity, const Error& error, std::optional<std::string_view> text) {
  // A message may quote bytes that the client sent, and clients refuse one that is not UTF-8.
  const auto readable = [](std::string words) {
    while (const auto fault = find_invalid_utf8(words)) words[*fault] = '?';
    return words;
  };
  Reply reply(type);
  reply.number('S')
      .text(severity)
      .number('V')
      .text(severity)
      .number('C')
      .text(error.state().code)
      .number('M')
      .text(readable(error.what()));
  const auto add = [&](char code, const std::string& value) {
    if (!value.empty()) reply.number(code).text(readable(value));
  };
  add('D', error.fields().detail);
  add('H', error.advice());
  add('s', error.fields().schema);
  add('t', error.fields().table);
  add('c', error.fields().column);
  add('n', error.fields().constraint);
  add('R', error.fields().routine);
  if (text && error.offset())
    reply.number('P').text(std::to_string(character_count(text->substr(0, *error.offset())) + 1));
  return std::move(reply.number('\0'));
}

// The string grows only as bytes arrive, so a length that lies costs nothing.
std::string Wire::take(std::size_t count) {
  std::string bytes;
  while (bytes.size() < count) {
    if (at_ == input_.size()) {
      flush();
      char buffer[buffer_bytes];
      input_.assign(buffer, channel_.read(buffer));
      at_ = 0;
      if (input_.empty()) fail_gone();
    }
    const std::size_t part = std::min(count - bytes.size(), input_.size() - at_);
    bytes.append(input_, at_, part);
    at_ += part;
  }
  return bytes;
}

Message Wire::take_body(char type, std::size_t most_bytes) {
  const auto length = interfaces::read_network<std::uint32_t>(take(sizeof(std::uint32_t)));
  if (length < sizeof length) Message(type, {}).fail();
  if (length - sizeof length > most_bytes) {
    throw Fatal{Error(sqlstate::protocol_violation, "a message of {} bytes is over the limit of {}",
                      length - sizeof length, most_bytes)};
  }
  return {type, take(length - sizeof length)};
}

Message Wire::receive_startup() {
  return take_body('\0', max_startup_bytes);
}

Message Wire::receive() {
  constexpr std::string_view known_types = "BCDEFHPQSXcdf";
  const char type = take(1).front();
  if (known_types.find(type) == known_types.npos) {
    throw Fatal{
        Error(sqlstate::protocol_violation, "there is no message of type 0x{:02x}", static_cast<unsigned char>(type))};
  }
  return take_body(type, max_message_bytes);
}

Message Wire::receive_secret() {
  if (take(1) != "p")
    throw Fatal{Error(sqlstate::protocol_violation, "the client did not go on with its authentication")};
  return take_body('p', max_startup_bytes);
}

void Wire::answer_tls_request() {
  if (!lacks_tls()) return send_bytes("N");
  // Bytes that came before the handshake could be anybody's, and would pass for encrypted.
  if (at_ < input_.size())
    throw Fatal{Error(sqlstate::protocol_violation, "the client sent more before TLS had begun")};
  send_bytes("S");
  flush();
  binding_ = channel_.start_tls();
  if (!binding_) fail_gone();
}

void Wire::send_bytes(std::string_view bytes) {
  output_ += bytes;
  if (output_.size() >= buffer_bytes) flush();
}

void Wire::flush() {
  const bool is_sent = output_.empty() || channel_.write(output_);
  output_.clear();
  if (output_.capacity() > 4 * buffer_bytes) output_.shrink_to_fit();
  if (!is_sent) fail_gone();
}

}  // namespace preci::server
