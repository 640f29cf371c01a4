#include "relational/manipulation.h"

#include <algorithm>

#include "query/modification.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;

/// The columns that a statement gives values to.
class Destination {
 public:
  explicit Destination(const schema::LocalRelation& relation) : relation_(relation) {}

  std::size_t size() const { return columns_.size(); }
  const std::vector<std::size_t>& positions() const { return positions_; }

  void add(const schema::LocalColumn& column, TextOffset offset) {
    if (std::ranges::count(positions_, column.position) > 0) {
      throw Error(sqlstate::duplicate_column, "column \"{}\" is given more than once", column.name).at(offset);
    }
    columns_.push_back(&column);
    positions_.push_back(column.position);
  }

  void add_named(const std::vector<Name>& names) {
    for (const Name& name : names) add(relation_.column(name), name.offset);
  }

  /// For a statement that names none: the first so many, passing over time attributes unless the values need them.
  void add_first(std::size_t count) {
    const auto is_ordinary = [&](const schema::LocalColumn& column) {
      return attribute(column).role == schema::Role::ordinary;
    };
    const bool passes_over = std::cmp_less_equal(count, std::ranges::count_if(relation_.columns, is_ordinary));
    for (const schema::LocalColumn& column : relation_.columns) {
      if (size() < count && (is_ordinary(column) || !passes_over)) add(column, 0);
    }
  }

  void require_count(std::size_t values, TextOffset offset) const {
    if (values != size())
      throw Error(sqlstate::syntax_error, "there are {} values for {} columns", values, size()).at(offset);
  }

  /// A value for the nth column, in the global attribute's type.
  Expr convert(std::size_t number, const Expr& value) const {
    const schema::LocalColumn& column = *columns_[number];
    const schema::Attribute& stored = attribute(column);
    if (stored.role != schema::Role::ordinary) {
      throw Error(sqlstate::generated_always, "column \"{}\" is a time attribute, which only the system sets",
                  column.name);
    }
    if (column.type == stored.type) return assigned(value, column.name, stored.type.unlimited());
    return query::cast(assigned(value, column.name, column.type), stored.type.unlimited(), CastMode::explicit_cast);
  }

  Expr bind(std::size_t number, const Expression& written, Binder& binder, const Place& place) const {
    const schema::Attribute& stored = attribute(*columns_[number]);
    if (written.kind == Expression::Kind::use_default)
      return query::constant(stored.default_value, stored.type.unlimited());
    return blame(written.offset, [&] { return convert(number, binder.expression(written, place)); });
  }

 private:
  const schema::Attribute& attribute(const schema::LocalColumn& column) const {
    return relation_.relation->attributes[column.position];
  }

  const schema::LocalRelation& relation_;
  std::vector<const schema::LocalColumn*> columns_;
  std::vector<std::size_t> positions_;
};

/// Each value takes its column's type directly, and may be DEFAULT.
query::PlanPointer listed_rows(const ValuesList& list, Destination& destination, Binder& binder) {
  if (destination.size() == 0) destination.add_first(list.rows.front().operands.size());
  const Scope no_columns;
  query::ValuesBuilder rows;
  for (const Expression& row : list.rows) {
    destination.require_count(row.operands.size(), row.offset);
    Exprs fields;
    for (const Expression& field : row.operands)
      fields.push_back(destination.bind(fields.size(), field, binder, {no_columns, "VALUES"}));
    rows.add(fields);
  }
  return rows.finish();
}

query::PlanPointer queried_rows(const Query& source, Destination& destination, Binder& binder) {
  const query::PlanPointer plan = binder.query(source, nullptr).plan;
  Exprs outputs = query::outputs_of(plan);
  if (destination.size() == 0) destination.add_first(outputs.size());
  destination.require_count(outputs.size(), source.offset);
  for (std::size_t i = 0; i < outputs.size(); ++i)
    outputs[i] = blame(source.offset, [&] { return destination.convert(i, outputs[i]); });
  return query::with_outputs(plan, outputs);
}

/// The rows that an UPDATE or DELETE has chosen.
struct Chosen {
  Chosen(const Target& target, Binder& binder)
      : relation(binder.view().relation(target.table)),
        plan(query::scan(relation, {core::LockMode::exclusive})),
        scope(table_scope(relation, *plan, target.alias)),
        surrogate(query::column(plan->columns.back())) {
    if (target.where) plan = query::filter(plan, binder.condition(*target.where, {scope, "WHERE"}));
  }

  schema::LocalRelation relation;
  query::PlanPointer plan;
  Scope scope;
  Expr surrogate;
};

}  // namespace

Expr assigned(const Expr& value, std::string_view column, Type type) {
  if (!can_cast(value->type, type, CastMode::assignment)) {
    throw Error(sqlstate::type_mismatch, "column \"{}\" is of type {}, but the value is of type {}", column,
                type.name(), value->type.name());
  }
  try {
    // A constant is converted now, so that a misfit is reported at its place in the text.
    if (value->kind == query::Expression::Kind::constant && value->inferred_type == nullptr)
      return query::constant(cast(value->constant, value->type, type), type);
    return query::cast(value, type, CastMode::assignment);
  } catch (Error& misfit) {
    throw std::move(misfit).in(fmt::format("column \"{}\"", column));
  }
}

Modification bind(const Insert& statement, Binder& binder) {
  const schema::LocalRelation relation = binder.view().relation(statement.table);
  Destination destination(relation);
  destination.add_named(statement.columns);
  query::PlanPointer rows = query::single_row();
  if (const auto& source = statement.source) {
    const auto* list = std::get_if<ValuesList>(&source->body);
    const bool is_plain_list = list != nullptr && source->order.empty() && !source->limit && !source->skip;
    rows = is_plain_list ? listed_rows(*list, destination, binder) : queried_rows(*source, destination, binder);
  } else {
    destination.require_count(0, statement.table.offset);
  }
  return [&session = binder.session(), &stored = *relation.relation, rows, positions = destination.positions()] {
    return query::insert_rows(session, stored, rows, positions);
  };
}

Modification bind(const Update& statement, Binder& binder) {
  const Chosen chosen(statement.target, binder);
  Destination destination(chosen.relation);
  destination.add_named(statement.columns);
  Exprs outputs;
  for (const Expression& value : statement.values)
    outputs.push_back(destination.bind(outputs.size(), value, binder, {chosen.scope, "UPDATE"}));
  outputs.push_back(chosen.surrogate);
  return [&session = binder.session(), &stored = *chosen.relation.relation, plan = query::project(chosen.plan, outputs),
          positions = destination.positions()] { return query::update_rows(session, stored, plan, positions); };
}

Modification bind(const Delete& statement, Binder& binder) {
  const Chosen chosen(statement.target, binder);
  return [&session = binder.session(), &stored = *chosen.relation.relation,
          plan = query::project(chosen.plan, {chosen.surrogate})] { return query::erase_rows(session, stored, plan); };
}

}  // namespace preci::relational
