#pragma once

#include "tools/precompiler/common/host_language.h"

namespace preci::precompiler {

/// An embedded statement of SQL or of the algebra, as words from left to right.
class StatementText {
 public:
  /// Variables, with what each passes.
  struct Variables {
    std::vector<api::HostVariable> described;
    std::vector<std::string> passing;

    void add(const ProgramVariable& value, const ProgramVariable* indicator, std::size_t offset);
  };

  /// `marker` comes before the name of a variable.
  StatementText(Excerpt text, char marker, HostLanguage& language);

  const Excerpt& excerpt() const { return text_; }
  /// In upper case; a sign, a quoted text or the marker of a variable counts as one. Empty past the end.
  std::string peek(std::size_t ahead = 0) const;
  bool at_end() const { return at_ == text_.text.size(); }
  bool is_at_variable() const;
  /// A phrase is keywords with blanks between them.
  bool accept(std::string_view phrase);
  void expect(std::string_view phrase);
  void expect_end() const;
  /// As written; a quoted text loses its quotes.
  std::string take(std::string_view what);
  /// That of a cursor or a prepared statement, in lower case and with no hyphens.
  std::string name(std::string_view what);
  /// All that is left, as written.
  std::string rest();
  [[noreturn]] void fail(std::string_view wanted) const;
  /// A text that stands for the start of this one.
  Excerpt made(std::string_view text) const;

  /// With or without their markers, and with commas between them. They stand for the start of a section's text.
  Variables variables(HostLanguage::VariableUse use);
  ProgramVariable operand(HostLanguage::VariableUse use);

  /// What is left, with $1, $2 and so on for its variables, and with any INTO list taken out.
  struct Body {
    Excerpt text;
    Variables inputs;
    Variables outputs;
  };
  Body body(std::string_view prefix = {}, bool is_algebra = false);

 private:
  std::size_t start_of_next(std::size_t at) const;
  std::size_t end_of(std::size_t at) const;
  void skip() { at_ = start_of_next(end_of(at_)); }
  std::vector<ProgramVariable> named(HostLanguage::VariableUse use);
  /// Returns how many values it stands for.
  std::size_t read_variable(HostLanguage::VariableUse use, Variables& list, std::size_t offset);

  Excerpt text_;
  char marker_;
  HostLanguage& language_;
  std::size_t at_ = 0;
};

}  // namespace preci::precompiler
