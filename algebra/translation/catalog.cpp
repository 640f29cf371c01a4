#include "algebra/translation/catalog.h"

#include <algorithm>

#include "schema/dictionary/system_r_catalog.h"

namespace preci::algebra {
namespace {

using schema::BoundName;

/// With just the columns that the meaning has, under the names that they had.
schema::LocalRelation as_meant(const schema::GlobalSchema& global, const schema::Relation& relation,
                               const BoundName& bound_name) {
  const schema::LocalRelation whole = schema::whole_relation(global, relation);
  schema::LocalRelation local{&relation, bound_name.written};
  for (const BoundName::BoundColumn& column : bound_name.columns) {
    const std::size_t position = relation.position(column.attribute);
    local.columns.push_back({column.name, "", position, relation.attributes[position].type});
  }
  for (schema::ColumnGroup group : whole.groups) {
    for (std::size_t& column : group.columns)
      column = std::ranges::find(local.columns, whole.columns[column].position, &schema::LocalColumn::position) -
               local.columns.begin();
    if (std::ranges::count(group.columns, local.columns.size()) == 0) local.groups.push_back(std::move(group));
  }
  return local;
}

}  // namespace

Catalog::Catalog(interfaces::ViewContext context, const std::string& subschema,
                 const schema::StoredExpression* stored_expression)
    : context_(std::move(context)),
      subschema_(subschema),
      view_(context_.dictionary, subschema.empty() ? nullptr : &context_.dictionary.subschema({subschema})),
      stored_expression_(stored_expression) {}

const BoundName& Catalog::stored_binding(const Name& name) const {
  const auto found = std::ranges::find(stored_expression_->bound_names, name.text, &BoundName::written);
  if (found != stored_expression_->bound_names.end() && schema::find_object(context_.dictionary.global, found->object))
    return *found;
  throw Error(sqlstate::unknown_relation, "relation \"{}\" has been dropped", name.text);
}

const schema::View* Catalog::find_view(const std::string& name) const {
  const schema::GlobalSchema& global = context_.dictionary.global;
  if (stored_expression_ != nullptr) return schema::find_object(global, stored_binding({name}).object).view;
  const schema::SchemaObject temporary = schema::find_object(global, name, true);
  const schema::SchemaObject found = temporary ? temporary : schema::find_object(global, name, false);
  return !view_.is_whole() ? nullptr : found ? found.view : schema::find_catalog(name);
}

bool Catalog::has(const std::string& name) const {
  if (stored_expression_ != nullptr)
    return std::ranges::count(stored_expression_->bound_names, name, &BoundName::written) > 0;
  return view_.has_relation(name) || find_view(name) != nullptr;
}

void Catalog::note(BoundName bound_name) {
  if (std::ranges::count(bound_names, bound_name.written, &BoundName::written) == 0)
    bound_names.push_back(std::move(bound_name));
}

std::optional<schema::LocalRelation> Catalog::stored(const Name& name) {
  if (find_view(name.text) != nullptr) return std::nullopt;
  const schema::GlobalSchema& global = context_.dictionary.global;
  if (stored_expression_ != nullptr)
    return as_meant(global, *schema::find_object(global, stored_binding(name).object).relation, stored_binding(name));
  schema::LocalRelation local = view_.relation(name);
  // Every attribute counts as used, since any may decide a natural join or make two tuples differ.
  BoundName bound_name{name.text, schema::object_id(local.relation->id)};
  for (const schema::LocalColumn& column : local.columns)
    bound_name.columns.push_back({column.name, local.relation->attributes[column.position].id, true});
  note(std::move(bound_name));
  return local;
}

Table Catalog::table(const Name& name, bool& is_set) {
  if (const auto local = stored(name)) {
    const auto is_shown = [&](schema::AttributeId part) {
      return std::ranges::count(local->columns, local->relation->position(part), &schema::LocalColumn::position) > 0;
    };
    is_set = std::ranges::all_of(local->relation->identifier().attributes, is_shown);
    return Table::stored(*local, query::scan(*local, context_.intent()));
  }
  const schema::View& view = *find_view(name.text);
  BoundName bound_name{name.text, schema::object_id(view.id)};
  for (const std::string& column : view.columns) bound_name.columns.push_back({column, {}, true});
  if (stored_expression_ != nullptr) bound_name = stored_binding(name);
  Table table{interfaces::view_plan(context_, view)};
  // A view that has been replaced may have gained columns.
  Columns meant;
  for (const BoundName::BoundColumn& column : bound_name.columns)
    table.domains.push_back({name.text, column.name, {meant.emplace_back(meant.size())}});
  table.plan = query::project(table.plan, table.values(meant));
  note(std::move(bound_name));
  return table;
}

}  // namespace preci::algebra
