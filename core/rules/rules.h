#pragma once

#include <functional>

#include "core/mvcc/schema_version.h"

namespace preci::core {

/// A stored expression made ready to run on a row of its relation.
using Rule = std::function<Value(const Row&)>;
/// The hook by which the core, which knows no language, has a stored expression compiled to give values of a type.
using RuleCompiler = std::function<Rule(const schema::Relation&, const schema::StoredExpression&, Type)>;

/// Says that a record has failed a "check" or an "assertion", with the values of the chosen attributes.
[[noreturn]] void fail_rule(const schema::Relation& relation, const Row& row, std::string_view kind,
                            const std::string& name, FunctionRef<bool(schema::AttributeId)> is_shown);

/// One session's compiled checks and defaults.
class Rules {
 public:
  RuleCompiler compiler;

  /// Refuses a row that makes a check false.
  void check(const Table& table, const Row& row);
  Value default_value(const Table& table, std::size_t column);
  /// Refuses a new schema version whose records fail a check that is new, or whose columns have been converted.
  void check_records(const SchemaVersion& before, const SchemaVersion& after);

 private:
  struct Compiled {
    std::uint64_t revision = 0;
    std::vector<Rule> checks;
    std::map<std::size_t, Rule> defaults;
  };

  Compiled& compiled(const Table& table);
  Rule compile(const Table& table, const schema::StoredExpression& stored_expression, Type type) const;

  std::map<schema::RelationId, Compiled> compiled_;
};

}  // namespace preci::core
