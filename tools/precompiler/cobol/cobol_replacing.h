#pragma once

#include "tools/precompiler/common/excerpt.h"

namespace preci::precompiler {

/// What REPLACING or REPLACE asks for. It keeps every line of a text where it was.
class Replacements {
 public:
  /// Reads the operands that begin at `at`, and moves past their full stop.
  static Replacements read(const SourceFile& file, TextOffset& at);

  std::string apply(std::string_view text) const;

 private:
  struct Rule {
    enum class MatchedPart : std::uint8_t { whole, leading, trailing };

    MatchedPart part = MatchedPart::whole;
    std::vector<std::string> words;
    std::string replacement;

    /// If it fits the words at `from`: where they end, and what is to stand for them.
    std::optional<std::pair<std::size_t, std::string>> match(std::string_view text, std::size_t from) const;
  };

  std::vector<Rule> rules_;
};

/// A text without its REPLACE statements, and with what they ask for done.
struct ReplacedText {
  explicit ReplacedText(const SourceFile& file);

  /// Those that are in force on a line, for what is copied there.
  const Replacements& at(std::size_t line) const;

  std::string text;
  std::vector<std::pair<std::size_t, Replacements>> by_line{{}};
};

}  // namespace preci::precompiler
