#pragma once

#include "codasyl/parser/syntax.h"

namespace preci::interfaces {
class Placeholders;
}

namespace preci::codasyl {

/// The text is in free format. Only one that is prepared has `placeholders`; in any other, $1 is a name.
ProgramText parse_program(std::string_view text, interfaces::Placeholders* placeholders = nullptr);

/// Takes a sentence that is no statement, and adds it to the program.
class HeadingReader {
 public:
  explicit HeadingReader(ProgramText& program) : program_(program) {}

  /// `after_statements` says whether any have come yet.
  void read(WordReader& words, bool after_statements);
  /// A program always has its records, the registers and IDMS-STATUS. Returns whether what is copied binds the run
  /// unit.
  bool read_copy(WordReader& words);

 private:
  bool read_frame(WordReader& words);
  bool read_protocol(WordReader& words);
  void read_entry(WordReader& words);
  void read_use(WordReader& words);
  void read_paragraph(WordReader& words);

  ProgramText& program_;
  bool is_commentary_ = false;  ///< As the IDENTIFICATION DIVISION is.
  bool expects_name_ = false;   ///< After PROGRAM-ID.
};

/// Where a text failed to compile: if that sentence uses a facility that is left out on purpose, throws an error that
/// names it.
void refuse_unsupported(std::string_view text, const Error& failure);

/// Refuses a verb of teleprocessing that is one word, and so would pass for the name of a paragraph.
void refuse_one_word_verb(std::string_view word);

/// For a shell: whether the text ends with a full stop, and not in the middle of a group's entries.
bool is_complete_program(std::string_view text);

}  // namespace preci::codasyl
