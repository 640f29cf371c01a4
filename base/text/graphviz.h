#pragma once

#include <vector>

#include "base/support/text.h"

namespace preci::inline base {

/// A DOT string of the lines that are not empty, in which no character of theirs has a meaning.
inline std::string dot_label(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) {
    if (!text.empty() && !line.empty()) text += "\\n";
    for (const char c : visible(line)) {
      if (c == '"' || c == '\\') text += '\\';
      text += c;
      if (c == '&') text += "amp;";
    }
  }
  return '"' + text + '"';
}

}  // namespace preci::inline base
