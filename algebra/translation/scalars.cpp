#include "algebra/translation/scalars.h"

#include <algorithm>

#include "algebra/translation/concatenation.h"
#include "query/aggregates/aggregates.h"
#include "query/plan/call_forms.h"

namespace preci::algebra {
namespace {

using query::Expr;
using query::Exprs;
using ScalarKind = Scalar::Kind;

/// RelaX's names for what the library has under others.
constexpr std::pair<std::string_view, std::string_view> other_names[] = {
    {"add", "+"},          {"sub", "-"},
    {"mul", "*"},          {"div", "/"},
    {"mod", "%"},          {"ucase", "upper"},
    {"lcase", "lower"},    {"regexp", "~"},
    {"rlike", "~"},        {"rand", "random"},
    {"dayofmonth", "day"}, {"adddate", "+"},
    {"subdate", "-"},      {"sysdate", "clock_timestamp"}};
constexpr std::string_view date_fields[] = {"year", "month", "day", "hour", "minute", "second"};

Expr text(std::string_view value) {
  return query::constant(Value(value), {TypeId::text});
}

/// `=` asks whether the values are among the relation's tuples, and `<>` whether they are not. A tuple with a missing
/// value matches nothing, and so is left out.
Expr compare_with_relation(Comparison comparison, Exprs left, const Table& relation) {
  Exprs right = query::columns(relation.plan->columns);
  match_domains(left, right);
  Exprs present;
  for (const Expr& field : right) present.push_back(query::negation(query::is_null(field)));
  const query::PlanPointer tuples = query::project(query::filter(relation.plan, query::all_of(present)), right);
  if (comparison != Comparison::not_equal) return query::any_subquery(comparison, std::move(left), tuples);
  return query::negation(query::any_subquery(Comparison::equal, std::move(left), tuples));
}

Expr connective(const std::string& word, Exprs operands) {
  for (Expr& operand : operands) operand = query::condition(operand, word);
  if (word == "not") return query::negation(operands.front());
  if (word != "xor") return word == "and" ? query::all_of(operands) : query::any_of(operands);
  Expr result = operands.front();
  for (const Expr& operand : std::span(operands).subspan(1))
    result = query::compare(Comparison::not_equal, result, operand);
  return result;
}

Expr choice(const Exprs& operands) {
  Exprs conditions;
  Exprs results;
  for (std::size_t i = 0; i + 1 < operands.size(); i += 2) {
    conditions.push_back(query::condition(operands[i], "when"));
    results.push_back(operands[i + 1]);
  }
  results.push_back(operands.size() % 2 == 1 ? operands.back() : query::constant({}, {}));
  return query::choice(conditions, results);
}

/// There is one kind of number here, so whole ones divide exactly, and serve where a function wants a small one.
Expr function(std::string name, Exprs operands) {
  const auto* other = std::ranges::find(other_names, name, &std::pair<std::string_view, std::string_view>::first);
  if (other != std::end(other_names)) name = other->second;
  if (name == "/" && operands.size() == 2) {
    if (operands[0]->type.is_integer()) operands[0] = query::cast(operands[0], {TypeId::numeric}, CastMode::assignment);
    return without_trailing_zeros(query::call(name, operands));
  }
  if ((name == "like" || name == "ilike") && operands.size() == 2) operands.push_back(text("\\"));
  if (operands.size() == 1 && std::ranges::count(date_fields, name) > 0)
    return query::bind_call("extract", {text(name), operands[0]});
  const bool counts_something = operands.size() > 1 && operands[0]->type.family() != Family::number &&
                                name != "coalesce" && name != "concat" && name != "||";
  for (Expr& operand : std::span(operands).subspan(operands.empty() ? 0 : 1)) {
    if (operand->type.id == TypeId::bigint && (counts_something || name == "round"))
      operand = query::cast(operand, {TypeId::integer}, CastMode::assignment);
  }
  return query::bind_call(name, operands);
}

}  // namespace

Expr without_trailing_zeros(const Expr& number) {
  return number->type.id == TypeId::numeric ? query::call("trim_scale", {number}) : number;
}

bool uses_row_number(const Scalar& written) {
  return (written.kind == ScalarKind::operation && written.text() == "rownum") ||
         std::ranges::any_of(written.operands, uses_row_number);
}

Exprs Scalars::fields(const Scalar& written) const {
  if (written.kind == ScalarKind::attribute) return table.values(table.resolve({written.attribute}));
  if (written.kind != ScalarKind::list) return {value(written)};
  Exprs all;
  for (const Scalar& operand : written.operands) std::ranges::move(fields(operand), std::back_inserter(all));
  return all;
}

Expr Scalars::value(const Scalar& written) const {
  return blame(written.offset(), [&] {
    switch (written.kind) {
      case ScalarKind::number: {
        const TypedValue number = parse_number(written.text());
        return query::constant(number.value, number.type);
      }
      case ScalarKind::string: return query::constant(Value(written.text()), {});
      case ScalarKind::boolean: return query::truth(written.text() == "TRUE");
      case ScalarKind::null: return query::constant({}, {});
      case ScalarKind::comparison: return comparison(written);
      case ScalarKind::operation: return operation(written);
      default: break;
    }
    const Exprs parts = written.kind == ScalarKind::attribute ? fields(written) : Exprs();
    if (parts.size() == 1) return parts.front();
    throw Error(sqlstate::type_mismatch, "\"{}\" stands for several attributes, and one value should come here",
                written.text());
  });
}

Expr Scalars::condition(const Scalar& written) const {
  return blame(written.offset(), [&] { return query::condition(value(written), "a condition"); });
}

Expr Scalars::comparison(const Scalar& written) const {
  const bool is_reversed = written.operands[0].kind == ScalarKind::null;
  const Scalar& other = written.operands[is_reversed ? 0 : 1];
  Exprs left = fields(written.operands[is_reversed ? 1 : 0]);
  const bool may_be_relation =
      other.kind == ScalarKind::relation || (other.kind == ScalarKind::attribute && !table.find(other.attribute));
  if (const auto relation = may_be_relation && relations ? relations(other) : std::nullopt)
    return compare_with_relation(written.comparison, left, *relation);
  if (other.kind == ScalarKind::null && written.comparison <= Comparison::not_equal) {
    Exprs missing;
    for (const Expr& part : left) missing.push_back(query::is_null(part));
    return written.comparison == Comparison::equal ? query::any_of(missing) : query::negation(query::any_of(missing));
  }
  Exprs right = fields(other);
  match_domains(left, right);
  return query::compare_rows(written.comparison, left, right);
}

Expr Scalars::operation(const Scalar& written) const {
  const std::string& name = written.text();
  if (query::find_aggregate(name) != nullptr || written.distinct)
    throw Error(sqlstate::grouping_error, "an aggregate such as {} can only be a whole item of γ", name)
        .hint("Name it there, and use the name outside.");
  Exprs operands;
  for (const Scalar& operand : written.operands) operands.push_back(value(operand));
  if (name == "rownum" && operands.empty()) {
    if (row_number) return row_number;
    throw Error(sqlstate::window_error, "rownum() can be used only in σ and π");
  }
  if (operands.empty()) return function(name, operands);
  if (name == "and" || name == "or" || name == "xor" || name == "not") return connective(name, std::move(operands));
  if (name == "case") return choice(operands);
  if (name == "in") return query::in_list(operands.front(), {operands.begin() + 1, operands.end()});
  if (name != "between" || operands.size() != 3) return function(name, std::move(operands));
  return query::all_of({query::compare(Comparison::greater_or_equal, operands[0], operands[1]),
                        query::compare(Comparison::less_or_equal, operands[0], operands[2])});
}

}  // namespace preci::algebra
