#pragma once

#include "codasyl/cobol/word_reader.h"
#include "tools/precompiler/common/excerpt.h"

namespace preci::precompiler {

using codasyl::CobolWord;

/// The words of a COBOL source in free format. Its scanner, unlike the grammar's lexer, accepts any text, follows
/// GnuCOBOL's rules for comments and directives, and takes an embedded statement as one word.
class CobolScanner : public codasyl::WordReader {
 public:
  /// Refuses an embedded statement that has no end.
  explicit CobolScanner(const SourceFile& text);

  const SourceFile& file;

  /// The text of the word before the next. The start of the file counts as a full stop.
  std::string_view previous() const { return position() == 0 ? "." : std::string_view(at(position() - 1).text); }
  bool at_embedded() const { return peek().kind == CobolWord::Kind::embedded; }
  /// Whether a number of one or two digits comes next.
  bool at_level_number() const;
  /// Takes a word in the case in which it is written, or a literal without its quotes.
  std::string written_name(std::string_view what);
  /// Takes all up to the next full stop, and that too.
  void skip_sentence();
  /// Throws the error, with the place of the next word.
  [[noreturn]] void refuse(const Error& error) const { file.fail(offset(), error); }

  /// The words from `first` up to but not including `end`, without comments.
  Excerpt excerpt(std::size_t first, std::size_t end) const;
  /// The text of an embedded statement, without what begins and ends it.
  Excerpt embedded(const CobolWord& word) const;
  /// Whether it begins with a dollar sign, and not with EXEC SQL.
  bool is_system_r(const CobolWord& embedded) const { return file.text()[embedded.offset] == '$'; }
};

}  // namespace preci::precompiler
