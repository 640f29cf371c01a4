#include <algorithm>

#include "base/support/text.h"
#include "base/time/datetime.h"
#include "query/execution/execution.h"
#include "query/plan/arrays.h"
#include "query/plan/call_forms.h"
#include "query/plan/expression_walk.h"
#include "relational/binder/binder.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;
using Kind = Expression::Kind;

constexpr std::size_t max_depth = 1200;

/// The operands are condition, result, ..., and the result otherwise.
Expr searched_case(const Exprs& operands) {
  Exprs conditions;
  Exprs results;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    (i % 2 == 0 && i + 1 < operands.size() ? conditions : results).push_back(operands[i]);
  }
  return query::choice(conditions, std::move(results));
}

/// The items of an IN list that use no column take one type with the value that is sought, if there are several of
/// them. That changes the outcome only for a real, an untyped literal and the kinds of text.
void unify_listed(const Expr& sought, Exprs& items) {
  const auto is_listed = [](const Expr& item) { return query::references({item}).empty(); };
  if (std::ranges::count_if(items, is_listed) < 2) return;
  Exprs all{sought};
  std::ranges::copy_if(items, std::back_inserter(all), is_listed);
  const auto is_text = [](const Expr& value) { return value->type.is_text(); };
  const auto is_number = [](const Expr& value) {
    return value->type.id == TypeId::unknown || value->type.family() == Family::number;
  };
  const bool is_real_or_untyped = sought->type.id == TypeId::real || sought->type.id == TypeId::unknown;
  if (!(is_real_or_untyped && std::ranges::all_of(all, is_number)) && !std::ranges::all_of(all, is_text)) return;
  std::ranges::transform(all.begin() + 1, all.end(), all.begin() + 1, query::peek);
  query::unify(all, "IN");
  auto unified = all.begin();
  for (Expr& item : items) {
    if (is_listed(item)) item = *++unified;
  }
}

/// The items of ANY (ARRAY[...]) take one type among themselves.
void unify_elements(const Expr& sought, Exprs& items) {
  const auto is_untyped = [](const Expr& item) { return item->type.id == TypeId::unknown; };
  if (!sought->type.is_text() && std::ranges::all_of(items, is_untyped)) return;
  if (items.size() > 1) std::ranges::transform(items, items.begin(), query::peek);
  query::unify(items, "ARRAY");
}

/// A long list of rows of constants becomes a subquery, which is hashed. Null for any other list.
Expr among_constant_rows(const Exprs& left, std::vector<Exprs> rows) {
  constexpr std::size_t most_compared_in_turn = 8;
  if (rows.size() <= most_compared_in_turn) return nullptr;
  for (Exprs& row : rows) {
    std::ranges::transform(row, row.begin(), query::peek);
    const auto is_constant = [](const Expr& field) { return field->kind == query::Expression::Kind::constant; };
    if (row.size() != left.size() || !std::ranges::all_of(row, is_constant)) return nullptr;
  }
  for (std::size_t i = 0; i < left.size(); ++i) {
    Exprs fields{left[i]};
    for (const Exprs& row : rows) fields.push_back(row[i]);
    // In one type, these would not compare as they do one by one.
    const auto is_of_other_kind = [&](const Expr& field) {
      const bool has_kinds =
          field->type.family() == Family::text || field->type.id == TypeId::real || left[i]->type.id == TypeId::real;
      return has_kinds && field->type.id != left[i]->type.id;
    };
    if (std::ranges::any_of(fields, is_of_other_kind)) return nullptr;
    const Type type = query::unify(fields, "IN").unlimited();
    for (Exprs& row : rows) row[i] = query::cast(row[i], type, CastMode::assignment);
  }
  query::ValuesBuilder values;
  for (const Exprs& row : rows) values.add(row);
  return query::any_subquery(Comparison::equal, left, values.finish());
}

}  // namespace

Expr Binder::expression(const Expression& written, const ExpressionContext& place) {
  if (depth_ == max_depth)
    throw Error(sqlstate::too_complex, "this expression is too deeply nested").at(written.offset);
  ++depth_;
  Expr bound = blame(written.offset, [&] { return bind(written, place); });
  --depth_;
  return bound;
}

Expr Binder::condition(const Expression& written, const ExpressionContext& place) {
  return blame(written.offset, [&] { return query::condition(expression(written, place), place.clause); });
}

Exprs Binder::expressions(std::span<const Expression> written, const ExpressionContext& place) {
  Exprs bound;
  for (const Expression& next : written) bound.push_back(expression(next, place));
  return bound;
}

std::vector<query::Ordering> Binder::orderings(const std::vector<SortKey>& keys, const ExpressionContext& place) {
  std::vector<query::Ordering> bound;
  for (const SortKey& key : keys) bound.push_back({expression(key.expression, place), key.descending, key.nulls_first});
  return bound;
}

query::PlanPointer Binder::subquery(const Expression& written, const ExpressionContext& place) {
  if (refuses_subqueries) throw Error(sqlstate::not_supported, "a subquery is not supported in {}", place.clause);
  place.scope.grouping = place.grouping;
  const query::PlanPointer plan = query(*written.query, &place.scope).plan;
  place.scope.grouping = nullptr;
  return plan;
}

Exprs Binder::fields(const Expression& written, const ExpressionContext& place) {
  if (written.kind == Kind::row) return expressions(written.operands, place);
  if (written.kind != Kind::subquery) return {expression(written, place)};
  const query::PlanPointer plan = subquery(written, place);
  if (plan->columns.size() == 1) return {query::scalar_subquery(plan)};
  const auto result = std::make_shared<query::SharedResult>(query::SharedResult{plan, "row"});
  Exprs values;
  for (std::size_t i = 0; i < plan->columns.size(); ++i) {
    const query::PlanPointer reader = query::shared(result);
    values.push_back(query::scalar_subquery(query::project(reader, {query::column(reader->columns[i])})));
  }
  return values;
}

std::optional<Value> Binder::value_now(const Expr& expression) {
  if (!query::references({expression}).empty())
    throw Error(sqlstate::not_supported, "a value that depends on a column is not supported here");
  if (!parameters_.values) return std::nullopt;
  const Expr known = query::peek(expression);
  parameters_.is_for_one_run |= known->kind != query::Expression::Kind::constant;
  return query::Projection({session_, *parameters_.values}, {}, {query::optimize(session_, known)})
      .apply(Row())
      .front();
}

HostProgram* Binder::host_program() {
  if (parameters_.host == nullptr) throw Error(sqlstate::not_supported, "a cursor cannot be used here");
  parameters_.is_for_one_run = true;
  return parameters_.values ? parameters_.host : nullptr;
}

// USER and DATE are not reserved, so a column of that name comes first.
Expr Binder::column(const Expression& written, const ExpressionContext& place) {
  const std::string& table = written.qualifier;
  const std::string& name = written.text;
  if (place.scope.reaches(table, name)) return place.scope.resolve(table, name).value;
  if (subject != nullptr && subject->reaches(table, name)) return subject->resolve(table, name).value;
  if (table.empty() && (name == "user" || name == "current_role")) return user();
  if (table.empty() && name == "current_catalog") return call({Kind::call, written.offset, "current_database"}, place);
  if (table.empty() && name == "date") return query::bind_call("current_date", {});
  if (const auto variable =
          table.empty() && parameters_.host != nullptr ? parameters_.host->variable(name) : std::nullopt) {
    parameters_.is_for_one_run = true;
    return query::constant(variable->value, variable->type);
  }
  if (const std::string age = table.substr(0, table.find(' ')); subject != nullptr && (age == "old" || age == "new")) {
    throw Error(sqlstate::unknown_relation, "there is no {} record here", ascii_upper(table))
        .hint("OLD is for a deletion or an update, and NEW for an insertion or an update, of the table after ON.");
  }
  return (subject != nullptr && place.scope.columns.empty() ? *subject : place.scope).resolve(table, name).value;
}

Expr Binder::cursor_field(const Expression& written) {
  std::optional<schema::ObjectId> table;
  for (const Expression& name : written.operands)
    table = resolver_.table({{name.text, name.offset}, name.qualifier}).id();
  host_program();
  const TypedValue found =
      parameters_.host->field({written.qualifier, written.offset}, {written.text, written.offset}, table);
  return query::constant(found.value, found.type);
}

Expr Binder::literal(const Expression& written) {
  if (written.kind == Kind::boolean) return query::truth(written.text == "TRUE");
  if (written.kind == Kind::null) return query::constant({}, {});
  if (written.kind == Kind::string) {
    query::Expression text{.constant = Value(written.text)};
    if (is_relative_time(written.text)) {
      parameters_.is_for_one_run = true;
      if (ClockLiterals* literals = parameters_.clock_literals)
        text.inferred_type = &literals->add(written.offset, written.text);
    }
    return query::assemble(std::move(text));
  }
  TypedValue number = parse_number(written.text);
  return query::constant(std::move(number.value), number.type);
}

Expr Binder::parameter(const Expression& written) {
  constexpr std::size_t most_parameters = 65'535;
  const std::size_t number = written.text.size() <= 5 ? std::stoul(written.text) : 0;
  if (number == 0 || number > (parameters_.values ? parameters_.values->size() : most_parameters)) {
    throw Error(sqlstate::unknown_parameter, "there is no parameter ${}", abbreviate(written.text));
  }
  if (parameters_.values) {
    const Value& value = (*parameters_.values)[number - 1];
    const Type type = parameters_.types[number - 1];
    return parameters_.stay_open ? query::parameter(number - 1, value, type, parameters_.is_for_one_run)
                                 : query::constant(value, type);
  }
  if (parameters_.types.size() < number) parameters_.types.resize(number);
  Type& type = parameters_.types[number - 1];
  return query::assemble(query::Expression{.type = type, .inferred_type = &type});
}

Expr Binder::bind(const Expression& written, const ExpressionContext& place) {
  const auto operand = [&](std::size_t number) { return expression(written.operands[number], place); };

  switch (written.kind) {
    case Kind::null:
    case Kind::boolean:
    case Kind::number:
    case Kind::string: return literal(written);
    case Kind::parameter: return parameter(written);
    case Kind::use_default: throw Error(sqlstate::syntax_error, "DEFAULT is not allowed here");
    case Kind::row:
      throw Error(sqlstate::not_supported, "a row of values is supported only in a comparison or with IN");
    case Kind::array:
      return written.query ? query::array_subquery(subquery(written, place))
                           : query::array_of(expressions(written.operands, place));
    case Kind::any_element: {
      const Exprs sides = expressions(written.operands, place);
      if (refuses_subqueries && !query::references({sides[1]}).empty())
        throw Error(sqlstate::not_supported, "ANY or ALL of a computed array is not supported in {}", place.clause);
      return query::evaluating_once(
          {sides[0]}, [&](const Exprs& sought) { return query::any_element(written.comparison, sought[0], sides[1]); });
    }
    case Kind::subscript: return query::subscript(operand(0), operand(1));
    case Kind::field: return query::entry_field(operand(0), written.text);
    case Kind::grouping_sets: PRECI_UNREACHABLE();
    case Kind::column: return column(written, place);
    case Kind::cursor_field: return cursor_field(written);
    case Kind::set_comparison: return set_comparison(written, place);
    case Kind::inclusion: return inclusion(written, place);
    case Kind::call: return call(written, place);
    case Kind::cast: return conversion(written, place);
    case Kind::comparison: {
      const Exprs left = fields(written.operands[0], place);
      return query::compare_rows(written.comparison, left, fields(written.operands[1], place));
    }
    case Kind::all_of:
    case Kind::any_of: {
      if (written.form == Expression::Form::of_array) return like_any(written, place);
      const Exprs parts = expressions(written.operands, place);
      return written.kind == Kind::all_of ? query::all_of(parts) : query::any_of(parts);
    }
    case Kind::negation: return query::negation(operand(0));
    case Kind::is_null: return query::is_null(operand(0));
    case Kind::is_distinct: return is_distinct(written, place);
    case Kind::is_truth: return query::negation(query::is_distinct(query::condition(operand(0), "IS"), operand(1)));
    case Kind::in_list: return in_list(written, place);
    case Kind::choice: return choice(written, place);
    case Kind::subquery: return query::scalar_subquery(subquery(written, place));
    case Kind::exists: return query::exists(subquery(written, place));
    case Kind::any_subquery:
      return query::any_subquery(written.comparison, fields(written.operands[0], place), subquery(written, place));
  }
  PRECI_UNREACHABLE();
}

Expr Binder::choice(const Expression& written, const ExpressionContext& place) {
  if (written.form != Expression::Form::with_subject) return searched_case(expressions(written.operands, place));
  return query::evaluating_once(fields(written.operands.front(), place), [&](const Exprs& subject) {
    Exprs operands;
    for (std::size_t i = 1; i + 1 < written.operands.size(); i += 2) {
      const Expression& value = written.operands[i];
      operands.push_back(
          blame(value.offset, [&] { return query::compare_rows(Comparison::equal, subject, fields(value, place)); }));
      operands.push_back(expression(written.operands[i + 1], place));
    }
    operands.push_back(expression(written.operands.back(), place));
    return searched_case(operands);
  });
}

Expr Binder::in_list(const Expression& written, const ExpressionContext& place) {
  const auto items = std::span(written.operands).subspan(1);
  return query::evaluating_once(fields(written.operands.front(), place), [&](const Exprs& left) {
    std::vector<Exprs> rows;
    if (left.size() > 1) {
      for (const Expression& item : items) rows.push_back(fields(item, place));
    } else {
      Exprs values = expressions(items, place);
      const auto unify = written.form == Expression::Form::of_array ? unify_elements : unify_listed;
      unify(left.front(), values);
      if (written.comparison == Comparison::equal) return query::in_list(left.front(), values);
      for (const Expr& value : values) rows.push_back({value});
    }
    if (Expr hashed = written.comparison == Comparison::equal ? among_constant_rows(left, rows) : nullptr)
      return hashed;
    Exprs tests;
    for (const Exprs& row : rows) tests.push_back(query::compare_rows(written.comparison, left, row));
    return query::any_of(tests);
  });
}

/// Each test is a match, perhaps negated, that begins with a copy of the same operand.
Expr Binder::like_any(const Expression& written, const ExpressionContext& place) {
  const bool is_negated = written.operands.front().kind == Kind::negation;
  const auto match_in = [&](const Expression& test) -> const Expression& {
    return is_negated ? test.operands.front() : test;
  };
  const Expr subject = expression(match_in(written.operands.front()).operands.front(), place);
  return query::evaluating_once({subject}, [&](const Exprs& once) {
    Exprs tests;
    for (const Expression& test : written.operands) {
      const Expression& match = match_in(test);
      const Expr matches = query::bind_call(
          match.text, {once.front(), expression(match.operands[1], place), expression(match.operands[2], place)});
      tests.push_back(is_negated ? query::negation(matches) : matches);
    }
    return written.kind == Kind::all_of ? query::all_of(tests) : query::any_of(tests);
  });
}

Expr Binder::is_distinct(const Expression& written, const ExpressionContext& place) {
  const Exprs left = fields(written.operands[0], place);
  const Exprs right = fields(written.operands[1], place);
  if (left.size() != right.size())
    throw Error(sqlstate::syntax_error, "{} values cannot be compared with {}", left.size(), right.size());
  Exprs tests;
  std::ranges::transform(left, right, std::back_inserter(tests), query::is_distinct);
  return query::any_of(tests);
}

}  // namespace preci::relational
