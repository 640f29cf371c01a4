#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// How texts are ordered, and how a program's arbitrary bytes are held as text.

namespace preci::inline base {

/// These numbers are stored. EBCDIC is code page 037; characters that it lacks follow, by code point.
enum class Collation : std::uint8_t { code_point = 0, ebcdic = 1 };

/// That of the database whose statement this thread is running.
Collation current_collation();
void set_current_collation(Collation collation);

/// Bytes that compare as the texts do. An escaped byte compares as itself.
std::string collation_bytes(std::string_view text, Collation collation);

/// Valid UTF-8 stays as it is. A zero byte, or any other that is not, becomes the private-use character U+10FF00 plus
/// its value; so different bytes give different texts.
std::string escape_bytes(std::string_view bytes);
std::string unescape_bytes(std::string_view text);

}  // namespace preci::inline base
