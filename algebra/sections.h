#pragma once

#include "algebra/workspace.h"
#include "interfaces/placeholders.h"

// The algebra in precompiled programs.

namespace preci::algebra {

/// Checks a program's statements in the order of its text, and evaluates none.
class DryRun {
 public:
  explicit DryRun(interfaces::Environment& environment) : session_(environment.session), workspace_(environment) {}

  /// See interfaces::Interpreter.
  interfaces::Signature compile(schema::Section& section, bool late);

 private:
  void check(const Statement& statement, interfaces::Signature& signature);
  void check(const TupleCommand& command, interfaces::Signature& signature);
  void check_change(const TupleCommand& command, const Table& table, Catalog& catalog, const Name& relation) const;
  /// That which is named, or else the one that was last used.
  const Name& relation_of(const TupleCommand& command);

  core::Session& session_;
  Workspace workspace_;
  std::optional<Name> last_;
  std::map<std::uint64_t, Name> held_;
};

/// With NULL for each parameter.
Statement statement_of(const schema::Section& section);
/// A copy, in which the parameters have their values.
Statement filled(Statement statement, interfaces::Placeholders& values);

}  // namespace preci::algebra
