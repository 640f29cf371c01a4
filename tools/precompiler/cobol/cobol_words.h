#pragma once

#include "tools/precompiler/common/excerpt.h"

namespace preci::precompiler {

/// The words of a COBOL text in free format, taken from left to right.
class CobolWords {
 public:
  struct Word {
    enum class Kind : std::uint8_t { end, word, literal, picture, sign, stop, sql, system_r };

    Kind kind = Kind::end;
    std::string text;  ///< In upper case, unless it is a literal. An embedded statement has none.
    TextOffset from = 0;
    TextOffset to = 0;

    bool is_embedded() const { return kind == Kind::sql || kind == Kind::system_r; }
  };

  /// Refuses an embedded statement that has no end.
  explicit CobolWords(const File& text);

  const File& file;
  std::size_t next = 0;

  const Word& at(std::size_t number) const { return words_[std::min(number, words_.size() - 1)]; }
  const Word& peek(std::size_t ahead = 0) const { return at(next + ahead); }
  /// The start of the text counts as a full stop.
  std::string_view previous() const { return next == 0 ? "." : std::string_view(at(next - 1).text); }
  bool at_end() const { return peek().kind == Word::Kind::end; }
  bool at_stop() const { return at_end() || peek().kind == Word::Kind::stop; }
  const Word& take() { return at(at_end() ? next : next++); }

  /// A phrase is keywords with blanks between them.
  bool is(std::string_view phrase) const { return match(phrase) > 0; }
  bool accept(std::string_view phrase);
  /// A word, or a literal without its quotes.
  std::string name(std::string_view what);
  [[noreturn]] void fail(const Error& error) const { file.fail(peek().from, error); }

  /// The words from `first` up to but not including `end`, without comments.
  Excerpt excerpt(std::size_t first, std::size_t end) const;
  /// The text of an embedded statement, without what begins and ends it.
  Excerpt embedded(const Word& word) const;

 private:
  std::size_t match(std::string_view phrase) const;
  Word read(TextOffset from) const;

  std::vector<Word> words_;
};

}  // namespace preci::precompiler
