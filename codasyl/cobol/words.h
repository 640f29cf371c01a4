#pragma once

#include <optional>
#include <vector>

#include "base/text/names.h"

namespace preci::codasyl {

struct Word {
  enum class Kind : std::uint8_t { end, name, number, text, hexadecimal, picture, sign };

  Kind kind = Kind::end;
  std::string
      text;  ///< As written; but a name that has no quotes is in upper case, and a picture is its symbols alone.
  TextOffset offset = 0;
  bool follows_comma = false;
};

/// Words taken from left to right, for the clauses that may come in any order and with any noise: those of data entries
/// and of the DDL.
///
/// A phrase is keywords with blanks between them. `A|B` is either, and `[A]` may be left out. `*` is any name, number
/// or text, and `"` is any text.
class Words {
 public:
  /// The last of `words` is the end. If they abbreviate, three letters or more stand for a keyword.
  Words(std::vector<Word> words, bool abbreviates) : words_(std::move(words)), abbreviates_(abbreviates) {}
  /// In lexing.cpp. The text is part of one in which it begins at `start`.
  explicit Words(std::string_view text, bool abbreviates = false, TextOffset start = 0);

  const Word& peek(std::size_t ahead = 0) const { return words_[std::min(next_ + ahead, words_.size() - 1)]; }
  bool at_end() const { return peek().kind == Word::Kind::end; }
  bool at_stop() const { return at_end() || peek().text == "."; }
  TextOffset offset() const { return peek().offset; }
  const Word& take();

  bool is(std::string_view phrase) const { return match(phrase).has_value(); }
  bool accept(std::string_view phrase);
  void expect(std::string_view phrase);
  /// Takes the first of the phrases that comes next, if any, and returns its number.
  std::optional<std::size_t> accept_one(std::span<const std::string_view> phrases);
  /// `what` describes the wanted word, for the error if it is missing.
  Name name(std::string_view what);
  std::uint32_t number(std::string_view what);
  [[noreturn]] void fail(std::string_view wanted) const;

  std::size_t position() const { return next_; }
  /// The words from an earlier position up to here, as a text that gives them again.
  std::string text_since(std::size_t position) const;

 private:
  /// How many words the phrase takes.
  std::optional<std::size_t> match(std::string_view phrase) const;

  std::vector<Word> words_;
  bool abbreviates_;
  std::size_t next_ = 0;
};

/// A phrase as a message shows it.
std::string plain_phrase(std::string_view phrase);

}  // namespace preci::codasyl
