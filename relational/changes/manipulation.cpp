#include "relational/changes/manipulation.h"

#include <algorithm>
#include <map>

#include "base/time/time_zone.h"
#include "query/plan/expression_walk.h"
#include "query/plan/padding.h"
#include "relational/binder/output_names.h"
#include "relational/changes/own_changes.h"
#include "relational/changes/target.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;

/// The columns that a statement gives values to.
class Destination {
 public:
  explicit Destination(const ChangeTarget& target, bool overrides_identity = false)
      : target_(target), relation_(target.relation()), overrides_identity_(overrides_identity) {}

  std::size_t size() const { return columns_.size(); }
  const std::vector<std::size_t>& positions() const { return positions_; }
  query::Change change(query::Change::Kind kind) const { return target_.change(kind, columns_); }

  void add(const schema::LocalColumn& column, TextOffset offset) {
    blame(offset, [&] { target_.note_assignment(column); });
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
      return column.position != ChangeTarget::computed && attribute(column).role == schema::Role::ordinary;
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
      throw Error(sqlstate::generated_always, "column \"{}\" is one that only the system sets", column.name);
    }
    if (stored.identity == schema::Identity::always && !overrides_identity_) {
      throw Error(sqlstate::generated_always, "column \"{}\" is GENERATED ALWAYS, so it can only be given DEFAULT",
                  column.name)
          .hint("An INSERT may say OVERRIDING SYSTEM VALUE.");
    }
    if (column.type == stored.type) return assigned(value, column.name, stored.type.unlimited());
    return query::cast(assigned(value, column.name, column.type), stored.type.unlimited(), CastMode::explicit_cast);
  }

  Expr bind(std::size_t number, const Expression& written, Binder& binder, const ExpressionContext& place) const {
    if (written.kind == Expression::Kind::use_default)
      return query::default_of(*relation_.relation, positions_[number]);
    return blame(written.offset, [&] { return convert(number, binder.expression(written, place)); });
  }

  /// Adds the columns, and returns their values.
  Exprs assign(const std::vector<Assignment>& assignments, Binder& binder, const ExpressionContext& place) {
    Exprs values;
    for (const auto& [names, value] : assignments) {
      for (const Name& name : names) {
        if (std::ranges::count(positions_, relation_.column(name).position) > 0)
          throw Error(sqlstate::syntax_error, "column \"{}\" is assigned more than once", name.text).at(name.offset);
        add(relation_.column(name), name.offset);
      }
      if (value.kind == Expression::Kind::subquery) {
        const Exprs fields = blame(value.offset, [&] { return binder.fields(value, place); });
        require_count(values.size() + fields.size(), value.offset);
        for (const Expr& field : fields)
          values.push_back(blame(value.offset, [&] { return convert(values.size(), field); }));
        continue;
      }
      const std::span fields = value.kind == Expression::Kind::row ? std::span(value.operands) : std::span(&value, 1);
      require_count(values.size() + fields.size(), value.offset);
      for (const Expression& field : fields) values.push_back(bind(values.size(), field, binder, place));
    }
    return values;
  }

 private:
  const schema::Attribute& attribute(const schema::LocalColumn& column) const {
    return relation_.relation->attributes[column.position];
  }

  const ChangeTarget& target_;
  const schema::LocalRelation& relation_;
  bool overrides_identity_;
  std::vector<const schema::LocalColumn*> columns_;
  std::vector<std::size_t> positions_;
};

/// Each value takes its column's type directly, and may be DEFAULT.
query::PlanPointer listed_rows(const ValuesList& list, Destination& destination, Binder& binder) {
  if (destination.size() == 0) destination.add_first(list.rows.front().operands.size());
  const Scope no_columns;
  query::ValuesBuilder rows;
  for_each_row(list, [&](const Expression& row) {
    destination.require_count(row.operands.size(), row.offset);
    Exprs fields;
    for (const Expression& field : row.operands)
      fields.push_back(destination.bind(fields.size(), field, binder, {no_columns, "VALUES"}));
    rows.add(fields);
    binder.session().cancellation().check();
  });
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

/// Values with side effects are evaluated in the order of the attributes, so that currval can give a column what
/// nextval has just given an earlier one. For an insertion, the computed defaults take their turns among them.
void order_by_attribute(query::Change& change, Exprs& values) {
  if (std::ranges::none_of(values, query::has_side_effects)) return;
  std::map<std::size_t, Expr> by_position;
  for (std::size_t i = 0; i < values.size(); ++i) by_position[change.positions[i]] = values[i];
  for (std::size_t position = 0; position < change.relation->attributes.size(); ++position) {
    if (change.kind == query::Change::Kind::insert && change.relation->attributes[position].default_expression)
      by_position.try_emplace(position, query::default_of(*change.relation, position));
  }
  change.positions.clear();
  values.clear();
  for (const auto& [position, value] : by_position) {
    change.positions.push_back(position);
    values.push_back(value);
  }
}

/// A subquery might.
bool may_use_columns(const Expression& written) {
  return written.kind == Expression::Kind::column || written.query ||
         std::ranges::any_of(written.operands, may_use_columns);
}

/// Whether the statement takes no value from its table, and so needs no right to read it.
bool is_blind(const UpdateOrDelete& statement) {
  return statement.returning.empty() && statement.from.empty() &&
         !(statement.where && may_use_columns(*statement.where)) &&
         std::ranges::none_of(statement.assignments, may_use_columns, &Assignment::value);
}

query::PlanPointer candidate_rows(const UpdateOrDelete& statement, const ChangeTarget& target, Binder& binder) {
  if (!statement.cursor) return target.rows();
  HostProgram* host = blame(statement.cursor->offset, [&] { return binder.host_program(); });
  return target.row_of(host != nullptr
                           ? std::optional(host->current_record(*statement.cursor, *target.relation().relation))
                           : std::nullopt);
}

/// Returns the columns of `others` that the list uses, which the source must then give.
Exprs bind_returning(const Manipulation& statement, const ChangeTarget& target, const Binder::BoundFrom* others,
                     Binder& binder, BoundChange& bound) {
  if (statement.returning.empty()) return {};
  query::Change& change = bound.change;
  Scope scope = target.record_scope(statement.alias, change.returning_columns);
  if (others != nullptr) scope.append(others->scope);
  Outputs outputs;
  outputs.add(statement.returning, binder, {scope, "RETURNING"});
  for (const Expr& value : outputs.values)
    change.returning.push_back(
        value->type.id == TypeId::unknown ? query::cast(value, {TypeId::text}, CastMode::assignment) : value);
  bound.names = outputs.names;
  const query::ColumnSet used = query::references(change.returning);
  Exprs extra;
  for (const query::PlanColumn& column : others != nullptr ? others->plan->columns : std::vector<query::PlanColumn>()) {
    if (used.contains(column.id)) extra.push_back(query::column(change.returning_columns.emplace_back(column)));
  }
  return extra;
}

std::vector<std::size_t> conflict_keys(const OnConflict& written, const schema::LocalRelation& local,
                                       const schema::GlobalSchema& global) {
  const schema::Relation& relation = *local.relation;
  std::set<std::size_t> named;
  for (const Name& name : written.columns) named.insert(local.column(name).position);
  std::vector<std::size_t> keys;
  for (std::size_t number = relation.has_hidden_identifier() ? 1 : 0; number < relation.keys.size(); ++number) {
    const schema::Key& key = relation.keys[number];
    if (written.constraint ? schema::split_name(global, key.name).second == written.constraint->text
                           : named.empty() || std::ranges::is_permutation(named, relation.positions(key.attributes))) {
      keys.push_back(number);
    }
  }
  if (keys.empty() && written.constraint)
    throw Error(sqlstate::unknown_object, "\"{}\" has no key \"{}\"", relation.name, written.constraint->text);
  if (keys.empty() && !named.empty())
    throw Error(sqlstate::invalid_column_reference, "\"{}\" has no unique key of just these columns", relation.name);
  if (!written.assignments.empty() && !written.constraint && named.empty())
    throw Error(sqlstate::syntax_error, "ON CONFLICT DO UPDATE must name a key, or its columns");
  return keys;
}

query::Conflict bind_conflict(const Insert& statement, const ChangeTarget& target, Binder& binder) {
  if (target.is_view()) throw Error(sqlstate::not_supported, "ON CONFLICT is not supported for a view");
  const OnConflict& written = *statement.on_conflict;
  query::Conflict conflict{conflict_keys(written, target.relation(), binder.resolver().dictionary().global)};
  if (written.assignments.empty()) return conflict;
  Scope scope = target.record_scope(statement.alias, conflict.columns);
  scope.append(target.record_scope(Name{"excluded"}, conflict.columns));
  Destination destination(target);
  conflict.values = destination.assign(written.assignments, binder, {scope, "ON CONFLICT"});
  conflict.positions = destination.positions();
  conflict.condition = written.where ? binder.condition(*written.where, {scope, "WHERE"}) : query::truth(true);
  return conflict;
}

}  // namespace

Expr assigned(const Expr& value, std::string_view column, Type type) {
  if (!can_cast(value->type, type, CastMode::assignment)) {
    throw Error(sqlstate::type_mismatch, "column \"{}\" is of type {}, but the value is of type {}", column,
                type.name(), value->type.name());
  }
  try {
    if (type.family() == Family::time && BorrowedZone::is_in_force())
      return query::cast(value, type, CastMode::assignment);
    // A constant is converted now, so that a misfit is reported at its place in the text.
    if (value->kind == query::Expression::Kind::constant && value->inferred_type == nullptr)
      return query::constant(cast(query::without_padding(value)->constant, value->type, type), type);
    return query::cast(value, type, CastMode::assignment);
  } catch (Error& misfit) {
    throw std::move(misfit).in(fmt::format("column \"{}\"", column));
  }
}

BoundChange bind(const Insert& statement, Binder& binder) {
  const auto tables = binder.with(statement.with, nullptr);
  const ChangeTarget target(statement.table, binder, statement.returning.empty());
  Destination destination(target, statement.overrides_identity);
  destination.add_named(statement.columns);
  query::PlanPointer rows = query::single_row();
  bool is_one_listed_row = false;
  if (const auto& source = statement.source) {
    const auto* list = std::get_if<ValuesList>(&source->body);
    const bool is_plain_list =
        list != nullptr && source->order.empty() && !source->limit && !source->skip && source->with.empty();
    rows = is_plain_list ? listed_rows(*list, destination, binder) : queried_rows(*source, destination, binder);
    is_one_listed_row = is_plain_list && rows->as<query::Project>() != nullptr;
  } else {
    destination.require_count(0, statement.table.offset);
  }
  BoundChange bound{destination.change(query::Change::Kind::insert)};
  if (is_one_listed_row && rows->is_volatile) {
    Exprs values = query::outputs_of(rows);
    order_by_attribute(bound.change, values);
    rows = query::with_outputs(rows, values);
  }
  bound.change.source = rows;
  if (statement.on_conflict)
    bound.change.conflict =
        blame(statement.on_conflict->offset, [&] { return bind_conflict(statement, target, binder); });
  bind_returning(statement, target, nullptr, binder, bound);
  blame(statement.table.offset, [&] { query::authorise(binder.session(), bound.change); });
  layout::RelationIds affected;
  add_affected(binder.resolver().dictionary().global, bound.change, affected);
  refuse_late_readers(bound.change, affected);
  return bound;
}

BoundChange bind(const UpdateOrDelete& statement, Binder& binder) {
  const auto tables = binder.with(statement.with, nullptr);
  const ChangeTarget target(statement.table, binder, is_blind(statement));
  query::PlanPointer plan = candidate_rows(statement, target, binder);
  const std::vector<query::PlanColumn> stored = plan->columns;
  Scope scope = table_scope(target.named(), plan->columns, statement.alias);
  std::optional<Binder::BoundFrom> others;
  if (!statement.from.empty()) {
    others = binder.from(statement.from, nullptr);
    plan = query::join(query::JoinKind::inner, plan, others->plan, query::truth(true));
    blame(statement.from.front().offset, [&] { scope.append(others->scope); });
  }
  if (statement.where) plan = query::filter(plan, binder.condition(*statement.where, {scope, "WHERE"}));
  Destination destination(target);
  Exprs outputs = destination.assign(statement.assignments, binder, {scope, "UPDATE"});
  const auto kind = statement.assignments.empty() ? query::Change::Kind::erase : query::Change::Kind::update;
  BoundChange bound{destination.change(kind)};
  order_by_attribute(bound.change, outputs);
  bound.change.may_repeat = others.has_value();
  std::ranges::copy(bind_returning(statement, target, others ? &*others : nullptr, binder, bound),
                    std::back_inserter(outputs));
  layout::RelationIds affected;
  add_affected(binder.resolver().dictionary().global, bound.change, affected);
  blame(statement.table.offset, [&] { query::authorise(binder.session(), bound.change); });
  std::ranges::copy(move_readers(bound.change, target.relation(), stored, affected, plan), std::back_inserter(outputs));
  refuse_late_readers(bound.change, affected);
  outputs.push_back(query::column(bound.change.returning_columns.emplace_back(stored.back())));
  bound.change.source = query::project(plan, outputs);
  return bound;
}

}  // namespace preci::relational
