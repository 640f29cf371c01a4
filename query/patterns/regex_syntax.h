#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "query/patterns/character_set.h"

// PostgreSQL's advanced regular expressions, as its manual defines them under "Pattern Matching".

namespace preci::query {

/// What a function's flags, or the options at the start of a pattern, ask for.
struct RegexOptions {
  bool ignores_case = false;
  bool is_literal = false;        ///< No character is special.
  bool is_expanded = false;       ///< Blanks and comments are passed over.
  bool stops_at_newline = false;  ///< Neither . nor [^a] matches a newline.
  bool anchors_at_lines = false;  ///< ^ and $ match at the ends of each line.

  /// Returns false if the letter is not that of an option.
  bool set(char letter);
  bool operator==(const RegexOptions&) const = default;
};

enum class Anchor : std::uint8_t {
  text_start,
  text_end,
  line_start,
  line_end,
  word_start,
  word_end,
  word_edge,
  not_word_edge,
};

/// Which of the matches that start at one place is wanted.
enum class Greed : std::uint8_t { indifferent, longest, shortest };

struct Quantifier {
  int least = 0;
  std::optional<int> most{};
  Greed greed = Greed::longest;
};

struct RegexNode {
  enum class Kind : std::uint8_t { character, anchor, sequence, alternation, repetition, capture };

  Kind kind = Kind::sequence;
  std::vector<RegexNode> parts{};  ///< A repetition and a capture have one.
  CharacterSet characters{};
  Anchor anchor = Anchor::text_start;
  Quantifier quantifier{};

  /// That of the first quantifier that has any. An alternation wants the longest match.
  Greed greed() const;
};

/// Refuses a pattern that is not valid with error 2201B; and back references and look-around with 0A000.
/// The tree's size and depth are bounded.
RegexNode parse_regex(std::string_view pattern, const RegexOptions& options);
[[noreturn]] void fail_complex_regex();

}  // namespace preci::query
