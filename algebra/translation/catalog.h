#pragma once

#include "algebra/translation/table.h"
#include "interfaces/interface.h"

namespace preci::algebra {

/// The stored relations and views that names stand for.
class Catalog {
 public:
  /// `subschema` is a name, or empty. With a formula, names mean what they did when that was written.
  Catalog(interfaces::ViewContext context, const std::string& subschema, const schema::Formula* formula = nullptr);

  const interfaces::ViewContext& context() const { return context_; }
  const std::string& subschema() const { return subschema_; }
  const schema::Formula* formula() const { return formula_; }
  bool has(const std::string& name) const;
  /// Nothing for a view. Refuses an unknown name.
  std::optional<schema::LocalRelation> stored(const Name& name);
  /// Its rows may repeat, unless `is_set` is set to true.
  Table table(const Name& name, bool& is_set);

  /// What the names that were asked for mean.
  std::vector<schema::Meaning> meanings;

 private:
  const schema::View* find_view(const std::string& name) const;
  const schema::Meaning& kept_meaning(const Name& name) const;
  void note(schema::Meaning meaning);

  interfaces::ViewContext context_;
  std::string subschema_;
  schema::LocalView view_;
  const schema::Formula* formula_;
};

}  // namespace preci::algebra
