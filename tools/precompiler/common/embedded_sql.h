#pragma once

#include <map>

#include "tools/precompiler/common/statement_text.h"

namespace preci::precompiler {

/// What an embedded statement comes to.
struct Invocation {
  enum class Kind : std::uint8_t { nothing, include, run, connect };

  Kind kind = Kind::nothing;
  std::uint32_t section = 0;
  std::vector<std::string> passing;
  bool then_disconnects = false;
  std::string included;
};

/// What WHENEVER has asked for.
struct Reaction {
  enum class Condition : std::uint8_t { error, not_found, warning };
  enum class Kind : std::uint8_t { go_to, call, stop };

  Kind kind = Kind::stop;
  std::string target;
};

/// Turns the SQL statements of one program into sections, in the order of its text.
class EmbeddedSql {
 public:
  EmbeddedSql(Draft& draft, HostLanguage& language) : draft_(draft), language_(language) {}

  /// `text` is what follows EXEC SQL, or System R's dollar sign.
  Invocation translate(Excerpt text, bool is_system_r);
  const std::map<Reaction::Condition, Reaction>& reactions() const { return reactions_; }

 private:
  struct DeclaredCursor {
    std::optional<std::uint32_t> section;  ///< Unless it is for a prepared statement.
    std::string statement;
    std::string opening;  ///< What goes before that statement.
    std::vector<std::string> passing;
    StatementText::Variables outputs;
  };

  std::optional<Invocation> directive(StatementText& text);
  void whenever(StatementText& text);
  std::optional<Invocation> connection(StatementText& text);
  std::optional<Invocation> cursor_statement(StatementText& text);
  void declare(StatementText& text, const std::string& name, std::string opening);
  DeclaredCursor cursor(StatementText& text, std::string& name) const;
  Invocation open(StatementText& text);
  Invocation fetch(StatementText& text);
  std::optional<Invocation> dynamic_statement(StatementText& text);
  Invocation plain_statement(StatementText& text);
  void note_own_table(const StatementText& text);
  /// Reads any USING and INTO.
  void read_lists(StatementText& text, Linkage& linkage, std::vector<std::string>& passing);
  Invocation add(Excerpt text, Linkage linkage, std::vector<std::string> passing);

  Draft& draft_;
  HostLanguage& language_;
  bool is_system_r_ = false;
  std::map<std::string, DeclaredCursor> cursors_;
  std::set<std::string> prepared_;
  std::map<Reaction::Condition, Reaction> reactions_;
};

/// One statement of the algebra, in which a variable has a dollar sign.
Invocation translate_algebra(Draft& draft, HostLanguage& language, Excerpt text);

}  // namespace preci::precompiler
