#pragma once

#include <map>

#include "algebra/table.h"
#include "query/execution.h"

namespace preci::algebra {

/// The names that a user has made with `:=` and `==`. They last as long as the conversation.
struct Definitions {
  struct Variable {
    query::Materialized value;
    std::vector<Domain> domains;
  };

  std::map<std::string, Variable> variables;
  std::map<std::string, std::string> second_names;
  /// By relation, then by new name: the attributes that it stands for.
  std::map<std::string, std::map<std::string, AttributeNames>> redefinitions;
};

/// Turns expressions into plans, and carries out definitions. It works inside a statement.
class Translator {
 public:
  Translator(core::Session& session, const schema::LocalView& view, Definitions& definitions)
      : session_(session), view_(view), definitions_(definitions) {}

  Table translate(const Expression& expression);
  /// The variable has the value of this moment, whatever happens to the data later.
  void assign(const Name& target, const Expression& expression);
  void redefine(const Name& target, const Name& original, const AttributeNames& parts);

 private:
  std::string original_name(const Name& name) const;
  bool is_relation(const std::string& name) const;
  void require_unstored(const Name& name) const;
  Table relation(const Name& name);
  Table join(const Expression& expression, const Table& left, const Table& right);
  query::Expr condition(const Condition& written, const Table& table);
  query::Expr comparison(const Condition& written, const Table& table);

  core::Session& session_;
  const schema::LocalView& view_;
  Definitions& definitions_;
};

}  // namespace preci::algebra
