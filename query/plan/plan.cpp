#include "query/plan/plan.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "query/functions/functions.h"
#include "query/plan/arrays.h"
#include "query/plan/expression_walk.h"
#include "query/plan/padding.h"

namespace preci::query {
namespace {

std::vector<PlanColumn> fresh_columns(const std::vector<Type>& types) {
  std::vector<PlanColumn> columns;
  for (const Type type : types) columns.push_back(PlanColumn::fresh(type));
  return columns;
}

using Unifier = Type (*)(Exprs& operands, std::string_view construct);

/// For an operation whose rows are matched with others', but all come from its first input.
Type unify_as_first(Exprs& operands, std::string_view construct) {
  const Type first = operands.front()->type;
  const Type common = unify(operands, construct);
  return first.id == TypeId::character && first != padded_type ? first : common;
}

/// Converts the last `width` columns of each input to their common types.
std::vector<Type> unify_inputs(std::vector<PlanPointer>& inputs, std::size_t width, std::string_view construct,
                               Unifier unify) {
  std::vector<Exprs> outputs;
  for (const PlanPointer& input : inputs) outputs.push_back(outputs_of(input));
  std::vector<Type> types;
  for (std::size_t left = width; left > 0; --left) {
    Exprs field;
    for (const Exprs& row : outputs) field.push_back(row[row.size() - left]);
    types.push_back(unify(field, fmt::format("column {} of {}", width - left + 1, construct)));
    for (std::size_t i = 0; i < inputs.size(); ++i) outputs[i][outputs[i].size() - left] = field[i];
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = with_outputs(inputs[i], outputs[i]);
  return types;
}

std::size_t common_width(const std::vector<PlanPointer>& inputs, std::string_view construct) {
  const std::size_t width = inputs.front()->columns.size();
  for (const PlanPointer& input : inputs) {
    if (input->columns.size() == width) continue;
    throw Error(sqlstate::syntax_error, "each side of {} must have the same number of columns, not {} and {}",
                construct, width, input->columns.size());
  }
  return width;
}

/// Makes a column of each volatile value, for a node that may evaluate it more than once for a row.
PlanPointer with_volatile_values(const PlanPointer& input, std::vector<Expr*> values) {
  std::erase_if(values, [](const Expr* value) { return !(*value)->is_volatile; });
  return values.empty() ? input : extend(input, values);
}

}  // namespace

std::vector<Type> types_of(const std::vector<PlanColumn>& columns) {
  std::vector<Type> types;
  for (const PlanColumn& column : columns) types.push_back(column.type);
  return types;
}

Exprs outputs_of(const PlanPointer& input) {
  const auto* projection = input->as<Project>();
  return projection != nullptr ? projection->expressions : columns(input->columns);
}

PlanPointer with_outputs(const PlanPointer& input, const Exprs& outputs) {
  return project(input->as<Project>() != nullptr ? input->inputs.front() : input, outputs);
}

std::size_t position_of(const std::vector<PlanColumn>& columns, ColumnId id) {
  return std::ranges::find(columns, id, &PlanColumn::id) - columns.begin();
}

Expr default_of(const schema::Relation& relation, std::size_t column) {
  static const Function function{.name = "default", .effect = [](core::Session& session, const Row& arguments) {
                                   return session.default_value(static_cast<schema::RelationId>(arguments[0].integer()),
                                                                arguments[1].integer());
                                 }};
  const schema::Attribute& attribute = relation.attributes[column];
  if (!attribute.default_expression) return constant(attribute.default_value, attribute.type.unlimited());
  return assemble(
      {.kind = Expression::Kind::call,
       .type = attribute.type.unlimited(),
       .arguments = {constant(static_cast<std::int64_t>(relation.id)), constant(static_cast<std::int64_t>(column))},
       .function = &function});
}

Expr shown_as(const PlanColumn& stored, Type type) {
  if (holds_every_value(stored.type, type)) return column({stored.id, type});
  return assemble(
      {.kind = Expression::Kind::cast, .type = type, .arguments = {column(stored)}, .cast_mode = CastMode::lossless});
}

PlanPointer scan(const schema::LocalRelation& relation, const core::ScanIntent& intent) {
  Scan node{.relation = relation.relation->id, .name = relation.relation->name, .intent = intent};
  node.intent.view_chain.subschema = relation.subschema;
  std::vector<PlanColumn> stored;
  Exprs local;
  bool converts = false;
  for (const schema::LocalColumn& wanted : relation.columns) {
    const Type type = relation.relation->attributes[wanted.position].type;
    const bool as_it_is = holds_every_value(type, wanted.type);
    node.positions.push_back(wanted.position);
    stored.push_back(PlanColumn::fresh(as_it_is ? wanted.type : type));
    local.push_back(shown_as(stored.back(), wanted.type));
    converts |= !as_it_is;
  }
  if (intent.lock) {
    node.positions.push_back(Scan::surrogate_position);
    local.push_back(column(stored.emplace_back(PlanColumn::fresh({TypeId::bigint}))));
  }
  const PlanPointer plan = assemble(Plan{std::move(node), {}, std::move(stored)});
  return converts ? project(plan, std::move(local)) : plan;
}

PlanPointer values(std::shared_ptr<const std::vector<Batch>> batches, const std::vector<Type>& types) {
  Values node{std::move(batches), std::vector<std::size_t>(types.size())};
  std::iota(node.positions.begin(), node.positions.end(), 0);
  return assemble(Plan{std::move(node), {}, fresh_columns(types)});
}

void ValuesBuilder::add(const Exprs& row) {
  if (!batches_ && parts_.empty()) {
    for (const Expr& field : row) types_.push_back(field->type);
  }
  if (!std::ranges::all_of(row, [](const Expr& field) { return field->kind == Expression::Kind::constant; })) {
    end_constants();
    parts_.push_back(project(single_row(), row));
    return;
  }
  if (!batches_) batches_ = std::make_shared<std::vector<Batch>>();
  if (batches_->empty() || batches_->back().is_full()) batches_->emplace_back(types_);
  for (std::size_t i = 0; i < row.size(); ++i) batches_->back().columns[i].append(row[i]->constant);
  ++batches_->back().rows;
}

void ValuesBuilder::end_constants() {
  if (batches_) parts_.push_back(values(std::exchange(batches_, nullptr), types_));
}

PlanPointer ValuesBuilder::finish() {
  end_constants();
  return parts_.size() == 1 ? parts_.front() : assemble(Plan{SetOperation{}, std::move(parts_), fresh_columns(types_)});
}

PlanPointer single_row() {
  ValuesBuilder rows;
  rows.add({});
  return rows.finish();
}

PlanPointer series(Exprs arguments) {
  const auto is_time = [](const Expr& argument) { return argument->type.family() == Family::time; };
  const bool has_count = arguments.size() == 2 || arguments.size() == 3;
  const bool of_times = has_count && (is_time(arguments[0]) || is_time(arguments[1]));
  const Expr interval = of_times && arguments.size() == 3 ? arguments.back() : nullptr;
  if (interval) arguments.pop_back();
  if (!of_times && arguments.size() == 2) arguments.push_back(constant(Value(std::int64_t{1}), {TypeId::integer}));
  const Type common = has_count ? unify(arguments, "generate_series").unlimited() : Type{};
  const bool is_exact = common.is_integer() || common.id == TypeId::numeric;
  if (of_times ? !interval || !can_cast(interval->type, {TypeId::interval}, CastMode::assignment) : !is_exact) {
    throw Error(sqlstate::unknown_function,
                "generate_series takes two or three exact numbers, or two timestamps and an interval");
  }
  const Type type = common.id == TypeId::date ? Type{TypeId::timestamp_with_zone} : common;
  const auto as = [](const Expr& argument, Type wanted) { return cast(argument, wanted, CastMode::assignment); };
  const Series node{as(arguments[0], type), as(arguments[1], type),
                    of_times ? as(interval, {TypeId::interval}) : arguments[2]};
  return assemble(Plan{node, {}, {PlanColumn::fresh(type)}});
}

PlanPointer unnest(Exprs arrays) {
  std::vector<Type> types;
  for (const Expr& array : arrays) types.push_back(require_array(array, "unnest")->type.element());
  return assemble(Plan{Unnest{std::move(arrays)}, {}, fresh_columns(types)});
}

PlanPointer shared(const std::shared_ptr<SharedResult>& result) {
  ++result->readers;
  return assemble(Plan{Shared{result}, {}, fresh_columns(types_of(result->plan->columns))});
}

PlanPointer work_table(ColumnId round, const std::vector<Type>& types) {
  return assemble(Plan{WorkTable{round}, {}, fresh_columns(types)});
}

PlanPointer recursion(Recursion node, const PlanPointer& seed, const PlanPointer& step) {
  std::vector<PlanPointer> inputs{project(seed, columns(seed->columns)), step};
  const std::vector<Type> types = unify_inputs(inputs, common_width(inputs, "UNION"), "UNION", unify_as_first);
  for (std::size_t i = 0; i < seed->columns.size(); ++i) {
    if (seed->columns[i].type.id == types[i].id) continue;
    throw Error(sqlstate::type_mismatch, "column {} of the recursive query starts as {}, but goes on as {}", i + 1,
                seed->columns[i].type.name(), types[i].name())
        .hint("Cast it in the first part.");
  }
  return assemble(Plan{node, std::move(inputs), fresh_columns(types)});
}

PlanPointer filter(const PlanPointer& input, const Expr& condition) {
  return conjuncts(condition).empty() ? input : assemble(Plan{Filter{condition}, {input}, input->columns});
}

PlanPointer project(const PlanPointer& input, Exprs expressions) {
  ColumnSet unclaimed = ids_of(input->columns);
  std::vector<PlanColumn> columns;
  for (const Expr& expression : expressions) {
    const bool passes_through = expression->kind == Expression::Kind::column && unclaimed.erase(expression->column) > 0;
    const Type type = expression->type.id == TypeId::unknown ? Type{TypeId::text} : expression->type;
    columns.push_back(passes_through ? PlanColumn{expression->column, type} : PlanColumn::fresh(type));
  }
  return assemble(Plan{Project{std::move(expressions)}, {input}, std::move(columns)});
}

PlanPointer extend(const PlanPointer& input, std::span<Expr* const> values) {
  Project node{columns(input->columns)};
  std::vector<PlanColumn> outputs = input->columns;
  for (Expr* value : values) {
    const bool is_column = (*value)->kind == Expression::Kind::column;
    if (is_column && position_of(input->columns, (*value)->column) < input->columns.size()) continue;
    node.expressions.push_back(*value);
    *value = column(outputs.emplace_back(PlanColumn::fresh((*value)->type)));
  }
  if (outputs.size() == input->columns.size()) return input;
  return assemble(Plan{std::move(node), {input}, std::move(outputs)});
}

PlanPointer join(JoinKind kind, const PlanPointer& left, const PlanPointer& right, const Expr& condition) {
  std::vector<PlanColumn> columns = left->columns;
  if (kind <= JoinKind::full) columns.insert(columns.end(), right->columns.begin(), right->columns.end());
  const bool is_lateral = std::ranges::any_of(
      right->outer_columns, [&](ColumnId id) { return position_of(left->columns, id) < left->columns.size(); });
  const Join node{.kind = kind, .condition = condition, .method = is_lateral ? JoinMethod::lookup : JoinMethod::hash};
  return assemble(Plan{node, {left, right}, std::move(columns)});
}

PlanPointer aggregate(const PlanPointer& input, Aggregate node, std::vector<PlanColumn> columns) {
  std::vector<Expr*> groups;  // A row that spills has its groups worked out again.
  for (Expr& group : node.groups) groups.push_back(&group);
  const PlanPointer source = with_volatile_values(input, groups);
  if (std::ranges::count(node.groups, padded_type, &Expression::type) > 0)
    return aggregate_padded(source, std::move(node), columns);
  return assemble(Plan{std::move(node), {source}, std::move(columns)});
}

PlanPointer grouping_sets(const PlanPointer& source, const Aggregate& written,
                          const std::vector<std::vector<bool>>& sets, std::vector<PlanColumn> columns) {
  // Every set must see the same values, or the subtotals would not add up.
  Aggregate node = written;
  std::vector<Expr*> shared_values;
  for (Expr& group : node.groups) shared_values.push_back(&group);
  for (AggregateCall& call : node.calls) {
    for (Expr& argument : call.arguments) {
      if (call.filter && argument->is_volatile)
        throw Error(sqlstate::not_supported, "with grouping sets, FILTER is not supported for a volatile argument");
      shared_values.push_back(&argument);
    }
    if (call.filter) shared_values.push_back(&call.filter);
    for (Ordering& key : call.order) shared_values.push_back(&key.value);
  }
  const PlanPointer input = with_volatile_values(source, shared_values);
  const ColumnSet used = references(Plan{node}.expressions());
  Exprs needed = query::columns(input->columns);
  std::erase_if(needed, [&](const Expr& candidate) { return !used.contains(candidate->column); });
  const auto rows = std::make_shared<SharedResult>(SharedResult{project(input, needed), "grouping sets", sets.size()});
  const PlanPointer reader = assemble(Plan{Shared{rows}, {}, rows->plan->columns});
  std::vector<PlanPointer> parts;
  for (const std::vector<bool>& set : sets) {
    Aggregate part{{}, node.calls};
    std::vector<PlanColumn> part_columns;
    Exprs outputs;
    for (std::size_t i = 0; i + 1 < columns.size(); ++i) {
      const bool is_group = i < node.groups.size();
      if (is_group && set[i]) part.groups.push_back(node.groups[i]);
      outputs.push_back(is_group && !set[i] ? constant({}, columns[i].type)
                                            : column(part_columns.emplace_back(PlanColumn::fresh(columns[i].type))));
    }
    outputs.push_back(constant(std::ssize(parts)));
    parts.push_back(project(aggregate(reader, std::move(part), std::move(part_columns)), std::move(outputs)));
  }
  return assemble(Plan{SetOperation{}, std::move(parts), std::move(columns)});
}

PlanPointer window(const PlanPointer& source, Window node, const std::vector<PlanColumn>& columns) {
  PlanPointer input = source;
  const auto compare_without_padding = [&](ColumnId& id) {
    Expr key = without_padding(column(input->columns[position_of(input->columns, id)]));
    input = extend(input, std::array{&key});
    id = key->column;
  };
  for (ColumnId& id : node.partition) compare_without_padding(id);
  for (SortKey& key : node.order) compare_without_padding(key.column);
  SortKeys keys;
  for (const ColumnId id : node.partition) keys.push_back({id});
  keys.insert(keys.end(), node.order.begin(), node.order.end());
  std::vector<PlanColumn> outputs = input->columns;
  outputs.insert(outputs.end(), columns.begin(), columns.end());
  return assemble(Plan{std::move(node), {keys.empty() ? input : sort(input, keys)}, std::move(outputs)});
}

PlanPointer distinct(const PlanPointer& input) {
  if (input->columns.empty()) return limit(input, {0, 1});
  return aggregate(input, {columns(input->columns)}, input->columns);
}

PlanPointer sort(const PlanPointer& input, SortKeys keys) {
  Exprs values;
  for (const SortKey& key : keys)
    values.push_back(collated(column(input->columns[position_of(input->columns, key.column)])));
  std::vector<Expr*> places;
  for (Expr& value : values) places.push_back(&value);
  const PlanPointer keyed = extend(input, places);
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i].column = values[i]->column;
  const PlanPointer sorted = assemble(Plan{Sort{std::move(keys)}, {keyed}, keyed->columns});
  return keyed == input ? sorted : assemble(Plan{Project{columns(input->columns)}, {sorted}, input->columns});
}

PlanPointer lock(const PlanPointer& input, Lock node) {
  return assemble(Plan{std::move(node), {input}, input->columns});
}

PlanPointer limit(const PlanPointer& input, Limit node) {
  return assemble(Plan{node, {input}, input->columns});
}

PlanPointer set_operation(SetOperator kind, std::vector<PlanPointer> inputs, std::string_view construct,
                          Repeats repeats) {
  const bool is_union = kind == SetOperator::union_all;
  const std::vector<Type> types =
      unify_inputs(inputs, common_width(inputs, construct), construct, is_union ? unify_results : unify_as_first);
  if (repeats == Repeats::remove && !is_union) inputs.front() = distinct(inputs.front());
  const PlanPointer result = assemble(Plan{SetOperation{kind}, std::move(inputs), fresh_columns(types)});
  return repeats == Repeats::remove && is_union ? distinct(result) : result;
}

PlanPointer divide(const PlanPointer& dividend, const PlanPointer& divisor) {
  const std::size_t width = divisor->columns.size();
  PRECI_ASSERT(width < dividend->columns.size());
  std::vector<PlanPointer> inputs{dividend, divisor};
  unify_inputs(inputs, width, "the divisor", unify);
  for (PlanPointer& input : inputs) input = distinct(input);
  std::vector<Type> types = types_of(dividend->columns);
  types.resize(types.size() - width);
  return assemble(Plan{Divide{}, std::move(inputs), fresh_columns(types)});
}

}  // namespace preci::query
