#pragma once

#include <optional>
#include <string>
#include <string_view>

// Base64 as RFC 4648 has it: with padding, and with no blanks or line ends.

namespace preci::inline base {

std::string to_base64(std::string_view bytes);
/// Nothing if the text is not base64. As in PostgreSQL, the spare bits of the last digit may be anything.
std::optional<std::string> from_base64(std::string_view text);

}  // namespace preci::inline base
