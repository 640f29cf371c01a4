#pragma once

#include <string>
#include <string_view>

// A bytea or uuid is held packed: each 00 byte is written 01 01, and each 01 is written 01 02. It then has no zero
// byte and sorts as before, so storage, keys and comparisons can treat it as they do text.

namespace preci::inline base {

std::string pack_bytes(std::string_view bytes);
std::string unpack_bytes(std::string_view packed);

std::string to_hex(std::string_view bytes);
/// Blanks may stand between bytes.
std::string from_hex(std::string_view digits);

/// Takes "\x" and hexadecimal digits, or text in which a backslash comes before three octal digits or another
/// backslash.
std::string parse_bytea(std::string_view text);
/// Whether the character is passed over between the digits of hexadecimal or base64.
bool is_encoding_blank(char c);
std::string parse_uuid(std::string_view text);
std::string format_uuid(std::string_view bytes);

}  // namespace preci::inline base
