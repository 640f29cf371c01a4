#pragma once

#include <array>
#include <optional>
#include <string>

#include "base/support/text.h"
#include "tools/transfer/files/options.h"
#include "tools/transfer/files/records.h"

namespace preci::transfer {

/// The first cell of some sort, for a message.
struct ExampleCell {
  std::string text;
  std::uint64_t line = 0;

  void note(std::string_view cell, std::uint64_t at) {
    if (line == 0) *this = {visible(abbreviate(cell)), at};
  }
  explicit operator bool() const { return line > 0; }
};

/// Why a column cannot be read without an option.
struct Ambiguity {
  std::uint64_t line = 0;
  std::string reason;
  std::string options;  ///< That settle it, as a list for a hint.
};

/// What a column's cells say between two ways of reading them.
struct SpellingEvidence {
  std::array<std::uint64_t, 2> only{};  ///< How many can be read in just one.
  ExampleCell doubtful;                 ///< One that means one thing in each.

  void add(bool fits_first, bool fits_second, bool differs, std::string_view text, std::uint64_t line) {
    if (fits_first != fits_second) ++only[fits_second ? 1 : 0];
    if (fits_first && fits_second && differs) doubtful.note(text, line);
  }
  void add(const SpellingEvidence& other) { only = {only[0] + other.only[0], only[1] + other.only[1]}; }
  bool is_mixed() const { return only[0] > 0 && only[1] > 0; }
  bool says_first() const { return only[0] > 0 && only[1] == 0; }
  bool says_second() const { return only[1] > 0 && only[0] == 0; }
};

/// What the whole file says, for a column that says nothing itself.
struct FileEvidence {
  DecimalConvention convention = DecimalConvention::unknown;
  SpellingEvidence marks;   ///< For a decimal point, and for a comma.
  SpellingEvidence orders;  ///< For the day first, and for the month.
  bool has_dates_with_points = false;
  bool marks_thousands = false;  ///< Whether some number surely does.
  bool has_opponents = false;    ///< Whether its rows are matches.
};

}  // namespace preci::transfer
