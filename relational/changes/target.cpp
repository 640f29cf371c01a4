#include "relational/changes/target.h"

#include <algorithm>

#include "base/support/scope_exit.h"

namespace preci::relational {
namespace {

using query::OneToOne;

/// The first column of a view that has an attribute; the number of its columns if none has.
std::size_t column_with(const OneToOne& shape, const schema::View& view, std::size_t position) {
  std::size_t column = 0;
  while (column < view.columns.size() && shape.position_of(column) != position) ++column;
  return column;
}

/// A whole tuple counts as a key.
bool shows_key(const OneToOne& shape, const schema::View& view, const schema::Relation& relation) {
  const auto are_shown = [&](const std::vector<std::size_t>& positions) {
    return std::ranges::all_of(
        positions, [&](std::size_t position) { return column_with(shape, view, position) < view.columns.size(); });
  };
  return are_shown(shape.scan().positions) || std::ranges::any_of(relation.keys, [&](const schema::Key& key) {
           return are_shown(relation.positions(key.attributes));
         });
}

}  // namespace

ChangeTarget::ChangeTarget(const QualifiedName& name, Binder& binder, bool is_blind)
    : binder_(binder),
      is_blind_(is_blind),
      named_(binder.resolver().table(name)),
      relation_(named_.relation),
      view_chain_{relation_.subschema} {
  if (named_.view == nullptr) return;
  refuse_catalog(named_.id(), name);
  const schema::GlobalSchema& global = binder.resolver().dictionary().global;
  blame(name.offset, [&] {
    shape_ = bind_view(*named_.view, {});
    view_chain_ = shape_->scan().intent.view_chain;
    for (std::size_t depth = 1; depth < view_chain_.views.size(); ++depth)
      inner_shapes_.push_back(
          bind_view(global.views.at(view_chain_.views[depth]), std::span(view_chain_.views).first(depth)));
  });
  relation_.relation = &global.relation(shape_->scan().relation);
  for (std::size_t i = 0; i < relation_.columns.size(); ++i) {
    schema::LocalColumn& column = relation_.columns[i];
    column.position = shape_->position_of(i).value_or(computed);
    if (column.position != computed) column.type = relation_.relation->attributes[column.position].type;
  }
}

OneToOne ChangeTarget::bind_view(const schema::View& view, std::span<const schema::ViewId> above) {
  const ScopeExit restoring([this, context = *binder_.views] { binder_.views.emplace(context); });
  binder_.views->open.assign(above.begin(), above.end());
  binder_.views->is_blind = is_blind_;
  if (auto shape = OneToOne::of(binder_.view(view), OneToOne::Limits::refused)) return std::move(*shape);
  throw Error(sqlstate::wrong_state, "the tuples of view \"{}\" are not one to one with those of a table", view.name)
      .hint("It must read one table, with no join, grouping, UNIQUE, set operation or limit.");
}

void ChangeTarget::note_assignment(const schema::LocalColumn& column) const {
  if (column.position == computed)
    throw Error(sqlstate::not_supported, "view \"{}\" computes \"{}\", which therefore cannot be given a value",
                relation_.name, column.name);
  if (named_.bound_name != nullptr) named_.bound_name->columns[&column - relation_.columns.data()].is_used = true;
}

OneToOne ChangeTarget::whole() const {
  return shape_ ? *shape_ : *OneToOne::of(query::scan(relation_, {.is_blind = is_blind_}), OneToOne::Limits::refused);
}

query::PlanPointer ChangeTarget::rows() const {
  if (shape_) return shape_->with_key(core::LockMode::exclusive);
  return query::scan(relation_, {.lock = core::LockMode::exclusive, .is_blind = is_blind_, .is_retrieval = false});
}

query::PlanPointer ChangeTarget::row_of(std::optional<core::Surrogate> record) const {
  core::Session& session = binder_.session();
  core::Cursor::prepare(session, relation_.relation->id,
                        {.lock = core::LockMode::exclusive, .view_chain = view_chain_, .is_blind = is_blind_});
  const core::Authorizer::Scope through(session.authorizer(), view_chain_);
  Row row;
  const bool exists = record && session.fetch_to_change(*record, row);
  const query::PlanPointer plan = row_of([&](std::size_t position, Type type) {
    const bool is_key = position == query::Scan::surrogate_position;
    return query::constant(!exists  ? Value()
                           : is_key ? Value(static_cast<std::int64_t>(record->key))
                                    : row[position],
                           type);
  });
  return exists ? plan : query::limit(plan, {0, 0});
}

Scope ChangeTarget::record_scope(const std::optional<Name>& alias, std::vector<query::PlanColumn>& columns) const {
  const std::size_t first = columns.size();
  for (const schema::Attribute& attribute : relation_.relation->attributes)
    columns.push_back(query::PlanColumn::fresh(attribute.type));
  query::Exprs values;
  if (shape_)
    values = shape_->values([&](std::size_t position, Type) { return query::column(columns[first + position]); });
  std::vector<query::PlanColumn> shown;
  for (const schema::LocalColumn& column : relation_.columns) {
    shown.push_back(shape_ ? query::PlanColumn() : columns[first + column.position]);
    if (!shape_) values.push_back(query::shown_as(shown.back(), column.type));
  }
  Scope scope = table_scope(named_, shown, alias);
  for (std::size_t i = 0; i < shown.size(); ++i) scope.columns[i].value = values[i];
  std::erase_if(scope.columns, [](const ScopeColumn& column) { return !column.value; });
  if (scope.columns.size() == shown.size()) return scope;
  throw Error(sqlstate::not_supported, "RETURNING is not supported for a view with a subquery among its columns");
}

query::Change ChangeTarget::change(query::Change::Kind kind,
                                   const std::vector<const schema::LocalColumn*>& columns) const {
  query::Change result{.kind = kind, .relation = relation_.relation, .view_chain = view_chain_};
  for (const schema::LocalColumn* column : columns) result.positions.push_back(column->position);
  for (std::size_t depth = 0; depth < view_chain_.views.size(); ++depth) {
    const schema::View& view = binder_.resolver().dictionary().global.views.at(view_chain_.views[depth]);
    const OneToOne& shape = depth == 0 ? *shape_ : inner_shapes_[depth - 1];
    if (view.is_sequel && !shows_key(shape, view, *relation_.relation)) {
      throw Error(sqlstate::wrong_state, "view \"{}\" cannot be changed, since it has no key of \"{}\"", view.name,
                  relation_.relation->name)
          .hint("A view made by DEFINE VIEW must have the fields of a unique image, or all fields.");
    }
    if (kind != query::Change::Kind::update) continue;
    std::vector<schema::Field>& fields = result.view_fields.emplace_back();
    for (const schema::LocalColumn* column : columns) {
      const std::size_t number =
          depth == 0 ? column - relation_.columns.data() : column_with(shape, view, column->position);
      fields.push_back(static_cast<schema::Field>(number + 1));
    }
  }
  return result;
}

}  // namespace preci::relational
