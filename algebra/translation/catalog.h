#pragma once

#include "algebra/translation/table.h"
#include "interfaces/interface.h"

namespace preci::algebra {

/// The stored relations and views that names stand for.
class Catalog {
 public:
  /// `subschema` is a name, or empty. With a stored expression, names mean what they did when that was written.
  Catalog(interfaces::ViewContext context, const std::string& subschema,
          const schema::StoredExpression* stored_expression = nullptr);

  const interfaces::ViewContext& context() const { return context_; }
  const std::string& subschema() const { return subschema_; }
  const schema::StoredExpression* stored_expression() const { return stored_expression_; }
  bool has(const std::string& name) const;
  /// Nothing for a view. Refuses an unknown name.
  std::optional<schema::LocalRelation> stored(const Name& name);
  /// Its rows may repeat, unless `is_set` is set to true.
  Table table(const Name& name, bool& is_set);

  /// What the names that were asked for mean.
  std::vector<schema::BoundName> bound_names;

 private:
  const schema::View* find_view(const std::string& name) const;
  const schema::BoundName& stored_binding(const Name& name) const;
  void note(schema::BoundName bound_name);

  interfaces::ViewContext context_;
  std::string subschema_;
  schema::LocalView view_;
  const schema::StoredExpression* stored_expression_;
};

}  // namespace preci::algebra
