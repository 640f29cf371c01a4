#pragma once

#include <string>
#include <string_view>

// SQL's own patterns. An `escape` is one character, or empty for none.

namespace preci::query {

bool like(std::string_view text, std::string_view pattern, std::string_view escape);
bool like_ignoring_case(std::string_view text, std::string_view pattern, std::string_view escape);

/// The regular expression that a pattern of SIMILAR TO stands for.
std::string similar_to_regex(std::string_view pattern, std::string_view escape);

}  // namespace preci::query
