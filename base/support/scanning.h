#pragma once

#include <algorithm>
#include <string_view>

// Each of these removes something from the front of `text`.

namespace preci::inline base {

/// Returns whether the text began with the prefix.
constexpr bool skip_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Returns the bytes up to the first that is not wanted.
constexpr std::string_view take_while(std::string_view& text, auto is_wanted) {
  const std::string_view taken = text.substr(0, std::ranges::find_if_not(text, is_wanted) - text.begin());
  text.remove_prefix(taken.size());
  return taken;
}

/// Returns the bytes up to the separator, or all if there is none. The separator is removed too.
constexpr std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace preci::inline base
