// Functions of bytea, encodings and digests. A bytea comes and goes packed (base/values/binary.h).

#include <openssl/evp.h>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/text/base64.h"
#include "base/text/collation.h"
#include "base/values/binary.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

Integer byte_length(Text packed) {
  return std::ssize(unpack_bytes(packed));
}

std::string concatenate_bytes(Text a, Text b) {
  check_text_size(a.size() + b.size());
  return std::string(a).append(b);
}

std::string sub_bytes(Text packed, Integer start, Integer count) {
  if (count < 0) throw Error(sqlstate::substring_error, "a substring cannot have a negative length");
  const std::string bytes = unpack_bytes(packed).substr(0, std::max<Integer>(start + count - 1, 0));
  return pack_bytes(Text(bytes).substr(std::clamp<Integer>(start - 1, 0, std::ssize(bytes))));
}
std::string bytes_from(Text packed, Integer start) {
  return sub_bytes(packed, start, Integer{1} << 40);
}

Integer byte_position(Text packed, Text wanted) {
  return static_cast<Integer>(unpack_bytes(packed).find(unpack_bytes(wanted)) + 1);
}

Integer get_byte(Text packed, Integer number) {
  const std::string bytes = unpack_bytes(packed);
  if (number < 0 || number >= std::ssize(bytes))
    throw Error(sqlstate::subscript_error, "there is no byte {} among {}", number, bytes.size());
  return static_cast<unsigned char>(bytes[number]);
}

/// As in PostgreSQL, a line end follows each 76 digits.
std::string to_base64_lines(Text bytes) {
  constexpr std::size_t bytes_per_line = 57;
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += bytes_per_line) {
    const Text line = bytes.substr(at, bytes_per_line);
    text += to_base64(line);
    if (line.size() == bytes_per_line) text += '\n';
  }
  return text;
}

std::string from_base64_lines(Text text) {
  std::string digits(text);
  std::erase_if(digits, is_encoding_blank);
  std::optional<std::string> bytes = from_base64(digits);
  if (!bytes) throw Error(sqlstate::invalid_parameter, "\"{}\" is not base64", abbreviate(text));
  return std::move(*bytes);
}

std::string to_escaped(Text bytes) {
  std::string text;
  for (const char byte : bytes) {
    if (byte == '\\') {
      text += "\\\\";
    } else if (byte == '\0' || !is_ascii_byte(byte)) {
      text += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    } else {
      text += byte;
    }
  }
  return text;
}

std::string from_escaped(Text text) {
  if (text.starts_with("\\x"))
    throw Error(sqlstate::invalid_text, "\"{}\" is not in the encoding escape", abbreviate(text));
  return parse_bytea(text);
}

struct Encoding {
  Text name;
  std::string (*encode)(Text);
  std::string (*decode)(Text);
};

const Encoding& encoding_named(Text name) {
  static constexpr Encoding encodings[] = {
      {"hex", to_hex, from_hex}, {"base64", to_base64_lines, from_base64_lines}, {"escape", to_escaped, from_escaped}};
  const Encoding* found = std::ranges::find(encodings, ascii_lower(name), &Encoding::name);
  if (found == std::end(encodings))
    throw Error(sqlstate::invalid_parameter, "the encoding \"{}\" is not hex, base64 or escape", abbreviate(name));
  return *found;
}

std::string encode(Text packed, Text name) {
  std::string text = encoding_named(name).encode(unpack_bytes(packed));
  check_text_size(text.size());
  return text;
}
std::string decode(Text text, Text name) {
  return pack_bytes(encoding_named(name).decode(text));
}

void require_utf8(Text name) {
  if (const std::string upper = ascii_upper(name); upper != "UTF8" && upper != "UTF-8")
    throw Error(sqlstate::not_supported, "the encoding {} is not supported: text is UTF8", abbreviate(name));
}

std::string convert_to(Text text, Text encoding) {
  require_utf8(encoding);
  return pack_bytes(text);
}

std::string convert_from(Text packed, Text encoding) {
  require_utf8(encoding);
  std::string bytes = unpack_bytes(packed);
  if (find_invalid_utf8(bytes) || bytes.find('\0') != bytes.npos)
    throw Error(sqlstate::invalid_encoding, "these bytes are not UTF-8 text");
  return bytes;
}

std::string digest(Text bytes, const EVP_MD* method) {
  std::string result(EVP_MAX_MD_SIZE, '\0');
  unsigned size = 0;
  if (EVP_Digest(bytes.data(), bytes.size(), reinterpret_cast<unsigned char*>(result.data()), &size, method, nullptr) !=
      1)
    throw Error(sqlstate::not_supported, "the system's OpenSSL refuses this digest");
  return result.substr(0, size);
}

std::string md5_of_text(Text text) {
  return to_hex(digest(text, EVP_md5()));
}
std::string md5_of_bytes(Text packed) {
  return md5_of_text(unpack_bytes(packed));
}

template <const EVP_MD* (*method)()>
std::string sha(Text packed) {
  return pack_bytes(digest(unpack_bytes(packed), method()));
}

template <class Unsigned>
std::string hexadecimal(Integer number) {
  return fmt::format("{:x}", static_cast<Unsigned>(number));
}

std::string ebcdic_bytes(Text text) {
  return pack_bytes(collation_bytes(text, Collation::ebcdic));
}

}  // namespace

void add_bytes_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"||", {bytea, bytea}, bytea, lifted<concatenate_bytes>},
                                 {"length", {bytea}, integer, lifted<byte_length>},
                                 {"octet_length", {bytea}, integer, lifted<byte_length>},
                                 {"strpos", {bytea, bytea}, integer, lifted<byte_position>},
                                 {"get_byte", {bytea, integer}, integer, lifted<get_byte>},
                                 {"encode", {bytea, text}, text, lifted<encode>},
                                 {"decode", {text, text}, bytea, lifted<decode>},
                                 {"convert_to", {text, text}, bytea, lifted<convert_to>},
                                 {"convert_from", {bytea, text}, text, lifted<convert_from>},
                                 {"md5", {text}, text, lifted<md5_of_text>},
                                 {"ebcdic_bytes", {text}, bytea, lifted<ebcdic_bytes>},
                                 {"md5", {bytea}, text, lifted<md5_of_bytes>},
                                 {"sha256", {bytea}, bytea, lifted<sha<EVP_sha256>>},
                                 {"sha512", {bytea}, bytea, lifted<sha<EVP_sha512>>},
                                 {"to_hex", {integer}, text, lifted<hexadecimal<std::uint32_t>>},
                                 {"to_hex", {bigint}, text, lifted<hexadecimal<std::uint64_t>>}});
  for (const Text name : {"substring", "substr"}) {
    library.push_back({name, {bytea, integer}, bytea, lifted<bytes_from>});
    library.push_back({name, {bytea, integer, integer}, bytea, lifted<sub_bytes>});
  }
}

}  // namespace preci::query
