#pragma once

#include <optional>
#include <vector>

#include "base/text/names.h"

namespace preci::codasyl {

struct CobolWord {
  enum class Kind : std::uint8_t {
    end,
    name,  ///< A keyword too.
    number,
    text,
    hexadecimal,
    picture,
    sign,
    stop,      ///< The full stop that ends an entry or a sentence.
    embedded,  ///< A whole statement of SQL in a program that is being precompiled. It has no text.
  };

  Kind kind = Kind::end;
  /// As written; but a name that has no quotes is in upper case, and a picture is its symbols alone.
  std::string text;
  TextOffset offset = 0;
  TextOffset end_offset = 0;
  bool follows_comma = false;
};

/// Takes COBOL's words from left to right, and matches phrases against them. It reads whatever has clauses in any order
/// and with any noise: data entries, the DDL, and the programs that the precompiler translates.
///
/// A phrase is keywords with blanks between them. `A|B` is either, and `[A]` may be left out. `*` is any name, number
/// or text, and `"` is any text.
class WordReader {
 public:
  /// The last of `words` is the end. If they abbreviate, three letters or more stand for a keyword.
  WordReader(std::vector<CobolWord> words, bool abbreviates) : words_(std::move(words)), abbreviates_(abbreviates) {}
  /// Splits the text with the grammar's lexer, in parser/lexing.cpp. It is part of a text in which it begins at
  /// `start`.
  explicit WordReader(std::string_view text, bool abbreviates = false, TextOffset start = 0);

  /// The word at a position, or the end if there is none.
  const CobolWord& at(std::size_t position) const { return words_[std::min(position, words_.size() - 1)]; }
  const CobolWord& peek(std::size_t ahead = 0) const { return at(next_ + ahead); }
  bool at_end() const { return peek().kind == CobolWord::Kind::end; }
  bool at_stop() const { return at_end() || peek().kind == CobolWord::Kind::stop; }
  TextOffset offset() const { return peek().offset; }
  const CobolWord& take();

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
  void seek(std::size_t position) { next_ = position; }
  /// A reader of only the words from an earlier position up to here.
  WordReader words_since(std::size_t position) const;
  /// The words from an earlier position up to here, as a text that gives them again.
  std::string text_since(std::size_t position) const;

 private:
  /// How many words the phrase takes.
  std::optional<std::size_t> match(std::string_view phrase) const;

  std::vector<CobolWord> words_;
  bool abbreviates_;
  std::size_t next_ = 0;
};

/// A phrase as a message shows it.
std::string plain_phrase(std::string_view phrase);

}  // namespace preci::codasyl
