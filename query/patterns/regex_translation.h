#pragma once

#include <string>
#include <string_view>

#include "query/patterns/regex_syntax.h"

// A regular expression in RE2's syntax. Nothing is left to RE2's own idea of classes, cases or newlines: each place
// that takes a character lists the characters that it takes.
//
// RE2's \b knows only ASCII letters, and does not tell the start of a word from its end. Where that is not enough, the
// text is framed before it is searched. Each character c becomes
//
//     frame  NUL  c  frame
//
// and each character of the pattern is translated likewise. The frame is a letter if c belongs to a word, so \b between
// two frames tests for the edge of a word in any script. No text has a NUL, so a match that is not empty starts and
// ends between two frames.

namespace preci::query {

/// What frames a character that is not part of a word.
enum class Framing : std::uint8_t {
  none,      ///< The text is searched as it is.
  spaces,    ///< A space; but a newline is its own frame, so RE2's ^ and $ still find lines.
  newlines,  ///< A newline, so ^\b is the start of a word, and \b$ is its end.
};

struct RegexTranslation {
  std::string pattern;
  Framing framing = Framing::none;
};

/// The translation holds for texts that have no character beyond `last`. It is much shorter for ASCII.
RegexTranslation translate_regex(const RegexNode& tree, char32_t last);

inline constexpr std::size_t framing_bytes_per_character = 3;
std::string framed_text(std::string_view text, Framing framing);

}  // namespace preci::query
