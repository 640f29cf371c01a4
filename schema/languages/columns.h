#pragma once

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "base/text/names.h"
#include "base/text/source.h"
#include "base/values/type.h"

// Reading and writing the column formats (Columns.g4).

namespace preci::schema {

struct Word {
  std::string text;  ///< As written, with any quotes.
  TextOffset offset = 0;
};

/// The words of one line, taken from left to right. `what` describes a wanted word, for the error if it is missing.
class WordLine {
 public:
  explicit WordLine(std::vector<Word> words) : words_(std::move(words)) {}

  bool at_end() const { return next_ == words_.size(); }
  /// Of the next word, or of the line's end.
  TextOffset offset() const;
  /// The next word in upper case, or nothing at the end.
  std::string peek() const;
  /// Whether the line goes on with these keywords.
  bool continues_with(std::initializer_list<std::string_view> keywords) const;
  /// Takes them, if it does.
  bool accept(std::initializer_list<std::string_view> keywords);

  const Word& word(std::string_view what);
  /// Takes one of the keywords, and returns it.
  std::string_view keyword(std::span<const std::string_view> choices, std::string_view what);
  /// The same, but it returns the keyword's number.
  template <class Choice>
  Choice choice(std::span<const std::string_view> choices, std::string_view what) {
    return static_cast<Choice>(std::ranges::find(choices, keyword(choices, what)) - choices.begin());
  }
  Name name(std::string_view what);
  /// Takes a word, or a text in single quotes.
  std::string text(std::string_view what);
  /// Takes a number in the range; nothing for DEF, or at the end of the line.
  std::optional<std::uint32_t> number(std::string_view what, std::uint32_t least, std::uint32_t most);
  /// Takes a type word, and its size if one follows.
  Type type();
  void expect_end() const;

 private:
  std::vector<Word> words_;
  std::size_t next_ = 0;
};

/// The lines that have words.
std::vector<WordLine> read_lines(const SourceText& source);

using TableRow = std::vector<std::string>;
/// Lines with their columns aligned.
std::string format_table(const std::vector<TableRow>& rows);
/// A name, quoted if it could be taken for one of these formats' keywords.
std::string column_spelling(std::string_view name);
/// The TYPE and SIZE columns.
TableRow type_columns(Type type);

}  // namespace preci::schema
