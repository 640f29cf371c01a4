#include "relational/pg_catalog/catalog_rows.h"

#include <algorithm>

#include "schema/dictionary/privileges.h"

namespace preci::relational {

query::PlanPointer catalog_plan(const interfaces::ViewContext& context, const schema::SqlCatalog& catalog) {
  CatalogRows rows(context, catalog);
  if (context.wants_only_types) return rows.plan();
  if (context.is_for_one_run != nullptr) *context.is_for_one_run = true;  // Sizes change with no change of schema.
  const auto [space, name] = schema::split_name(context.dictionary.global, catalog.view.name);
  const auto fillers = space == schema::catalog_space ? pg_catalog_fillers() : information_schema_fillers();
  if (const auto filler = std::ranges::find(fillers, name, &CatalogFiller::first); filler != fillers.end())
    filler->second(rows);
  return rows.plan();
}

CatalogRows::CatalogRows(const interfaces::ViewContext& context, const schema::SqlCatalog& catalog)
    : session(context.session),
      index(CatalogIndex::of(session)),
      settings(interfaces::Settings::of(session)),
      context_(context),
      catalog_(catalog) {
  for (const schema::SqlCatalog::CatalogColumn& column : catalog.columns) types_.push_back(column.type);
}

void CatalogRows::add(std::initializer_list<CatalogValue> cells) {
  if (batches_->empty() || batches_->back().is_full()) batches_->emplace_back(types_);
  Batch& batch = batches_->back();
  const CatalogValue* cell = cells.begin();
  for (std::size_t i = 0; i < types_.size(); ++i) {
    const std::optional<Value>& fixed = catalog_.columns[i].fixed;
    PRECI_ASSERT(fixed || cell != cells.end());
    batch.columns[i].append(fixed ? *fixed : cell++->value);
  }
  PRECI_ASSERT(cell == cells.end());
  ++batch.rows;
}

query::PlanPointer CatalogRows::plan() const {
  return query::values(batches_, types_);
}

std::vector<const CatalogEntry*> CatalogRows::entries(std::string_view kinds) const {
  std::vector<const CatalogEntry*> found;
  for (const CatalogEntry& entry : index->entries()) {
    if (entry.is_seen && kinds.find(entry.kind) != kinds.npos) found.push_back(&entry);
  }
  return found;
}

std::vector<const CatalogConstraint*> CatalogRows::constraints(std::string_view kinds) const {
  std::vector<const CatalogConstraint*> found;
  for (const auto& [oid, constraint] : index->constraints()) {
    if (constraint.table->is_seen && kinds.find(constraint.kind) != kinds.npos) found.push_back(&constraint);
  }
  return found;
}

/// A view keeps no types, so it is bound. One that cannot be, for want of a right or a plug-in, shows as text.
std::vector<Type> CatalogRows::view_types(const schema::View& view) const {
  try {
    const core::Authorizer::Scope trusted(session.authorizer(), schema::owner_user);
    return query::types_of(interfaces::view_plan({.registry = context_.registry,
                                                  .session = session,
                                                  .dictionary = index->dictionary(),
                                                  .wants_only_types = true},
                                                 view)
                               ->columns);
  } catch (const Error& error) {
    const std::string_view code = error.state().code;
    if (!code.starts_with("42") && !code.starts_with("0A") && !code.starts_with("22")) throw;
    return std::vector(view.columns.size(), Type{TypeId::text});
  }
}

std::vector<CatalogRows::DescribedColumn> CatalogRows::columns_of(const CatalogEntry& entry) const {
  std::vector<DescribedColumn> columns;
  if (entry.kind == 'v') {
    const std::vector<Type> types = view_types(*entry.object.view);
    for (const std::string& name : entry.object.view->columns) {
      const Type type = types[columns.size()];
      columns.push_back({name, type.id == TypeId::unknown ? Type{TypeId::text} : type});
    }
  } else if (entry.kind == 'r') {
    for (const schema::Attribute& attribute : entry.object.relation->attributes) {
      if (!attribute.is_hidden()) columns.push_back({attribute.name, attribute.type, &attribute});
    }
  }
  for (const schema::KeyPart& part : entry.parts) {
    const schema::Attribute& attribute = entry.object.relation->attribute(part.attribute);
    columns.push_back({attribute.name, attribute.type});
  }
  return columns;
}

std::string CatalogRows::user_name(schema::UserId user) const {
  return schema::user_name(index->global().authority, user);
}

}  // namespace preci::relational
