#pragma once

#include <vector>

#include "base/support/unicode.h"

namespace preci::query {

struct CharacterRange {
  char32_t first = 0;
  char32_t last = 0;
};

using CharacterRanges = std::vector<CharacterRange>;

/// The characters that one place in a regular expression accepts, as they were written.
struct CharacterSet {
  CharacterRanges ranges{};
  std::vector<CharacterClass> classes{};
  std::vector<CharacterClass> complemented_classes{};  ///< As \W is.
  bool ignores_case = false;
  bool is_negated = false;

  /// Those up to `last`, as ranges that ascend and do not touch.
  CharacterRanges members(char32_t last) const;
  /// Whether all the members up to `last` are in the class.
  bool is_within(CharacterClass kind, char32_t last) const;
};

}  // namespace preci::query
