#pragma once

#include "tools/precompiler/common/embedded_sql.h"
#include "tools/precompiler/common/embedded_verbs.h"
#include "tools/precompiler/fortran/fortran_lines.h"
#include "tools/precompiler/fortran/fortran_scope.h"
#include "tools/precompiler/fortran/fortran_support.h"

namespace preci::precompiler {

/// Goes once through a FORTRAN source. A line with no embedded statement goes to the compiler as it is.
class FortranTranslator final : private HostLanguage {
 public:
  FortranTranslator(Draft& draft, bool is_fixed) : draft_(draft), is_fixed_(is_fixed), sql_(draft, *this) {}

  void translate(const SourceText& source);

 private:
  struct ProgramUnit {
    FortranScope scope;
    ProgramUnit* host = nullptr;
    std::size_t uses = 0;  ///< The piece of the listing that gets its USE statements.
    std::set<std::string> words;
    std::set<std::string> operands;  ///< The words of its plain statements, and the variables of its verbs, so far.
    std::set<std::string> loop_labels;
    bool has_statements = false;
    bool navigates = false;
    bool awaits_unit = false;  ///< After CONTAINS, or in an INTERFACE.
    bool is_interface = false;
  };

  /// The labels after END= and ERR=.
  struct Exits {
    std::string at_end;
    std::string on_error;
  };

  // fortran_units.cpp
  void read(const SourceFile& file, std::size_t depth);
  void read_line(const FortranLine& line, TextOffset& copied, std::size_t depth);
  void begin_unit(std::string_view heading, const SourceFile& file, TextOffset offset);
  void follow(const Excerpt& statement, const std::string& text, std::size_t depth);
  void note_words(std::string_view statement, bool is_plain);
  std::string uses_of(const ProgramUnit& unit, const std::string& module) const;
  /// Null unless the name stands for one of the support's variables in this unit.
  const FortranSupport::SharedVariable* shared(const ProgramUnit& unit, const std::string& name) const;

  // fortran_statements.cpp. These give the code that stands for a statement, or nothing if it is plain FORTRAN.
  std::optional<std::string> code_of(const Excerpt& statement);
  std::optional<std::string> conditional_code(const Excerpt& statement, std::size_t keyword_end);
  std::optional<std::string> test_code(const Excerpt& condition, std::string& answer);
  std::string sql_code(Excerpt text, bool is_system_r);
  std::string run_code(const Invocation& invocation);
  std::string algebra_code(Excerpt text);
  std::string verb_code(Excerpt text);
  void invoke(const Excerpt& statement);
  static Exits take_exits(Excerpt& text);
  std::optional<ProgramVariable> verb_operand(const Excerpt& text, std::size_t& at, std::string_view previous);
  std::vector<ProgramVariable> variable(const Excerpt& text, std::size_t& at, VariableUse use) override;
  ProgramVariable literal(std::string_view text) override;

  Draft& draft_;
  bool is_fixed_;
  EmbeddedSql sql_;
  FortranSupport support_;
  std::optional<EmbeddedVerbs> verbs_;
  std::optional<std::uint32_t> binding_;
  std::deque<ProgramUnit> units_;
  ProgramUnit* unit_ = nullptr;
  std::map<std::string, const FortranScope*> modules_;
  const SourceFile* included_ = nullptr;  ///< What the statement that has just been read includes.
};

}  // namespace preci::precompiler
