#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "base/support/error.h"

namespace preci::inline base {

inline constexpr std::size_t max_name_bytes = 128;

/// A name from a text, in canonical form, with its place for error messages.
struct Name {
  std::string text;
  TextOffset offset = 0;
};

/// The one spelling under which every language finds a name. Unquoted, it is folded to lower case and its hyphens
/// become underscores; in double quotes or backquotes it stands as written.
std::string canonical_name(std::string_view written);

/// A canonical name as schemas and DML write it: upper case with hyphens, or quoted where that would change it.
std::string schema_spelling(std::string_view name);

/// "Did you mean ...?" for the candidate nearest to a misspelt name; empty if none is near.
std::string suggest(std::string_view name, std::span<const std::string> candidates, std::size_t most_edits = 3);

}  // namespace preci::inline base
