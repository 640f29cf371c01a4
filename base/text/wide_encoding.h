#pragma once

#include <string_view>

namespace preci::inline base {

/// The encoding with units wider than a byte that the first bytes show, by a mark or by where their zeros fall.
/// It is named as iconv has it; null if there is none.
const char* wide_encoding(std::string_view bytes);

}  // namespace preci::inline base
