#include "query/plan/expression.h"

#include <algorithm>
#include <atomic>

#include "query/functions/functions.h"
#include "query/plan/arrays.h"
#include "query/plan/evaluator.h"
#include "query/plan/expression_walk.h"
#include "query/plan/padding.h"
#include "query/plan/plan.h"
#include "query/plan/time_folding.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

constexpr Type boolean{TypeId::boolean};
constexpr std::uint32_t max_depth = 1200;
constexpr std::uint64_t max_size = 20'000'000;

bool is_constant(const Expr& expression) {
  return expression->kind == Kind::constant;
}

bool is_parameter(const Expr& expression) {
  return expression->kind == Kind::parameter;
}

bool is_given(const Expr& expression) {
  return is_constant(expression) || is_parameter(expression);
}

/// An expression that would fail is left as it is, since it may never be evaluated.
Expr folded(const Expr& expression) {
  const auto is_null = [](const Expr& argument) { return is_constant(argument) && argument->constant.is_null(); };
  if (is_strict(*expression) && std::ranges::any_of(expression->arguments, is_null))
    return constant({}, expression->type);
  // Such a test as `$1 IS NULL` usually decides which other conditions count.
  if (expression->type == boolean && !expression->subquery &&
      std::ranges::any_of(expression->arguments, is_parameter) &&
      std::ranges::all_of(expression->arguments, is_given)) {
    return peek(expression);
  }
  if (expression->arguments.empty() || expression->subquery ||
      (expression->function != nullptr && expression->function->effect != nullptr) ||
      !std::ranges::all_of(expression->arguments, is_constant) || waits_for_run(*expression)) {
    return expression;
  }
  try {
    Context context;
    return constant(evaluate_alone(*expression, context), expression->type);
  } catch (const Error& error) {
    if (error.state() == sqlstate::cancelled) throw;
    return expression;
  }
}

Expr connective(Kind kind, const Exprs& conditions) {
  const bool is_and = kind == Kind::all_of;
  Exprs parts;
  for (const Expr& given : conditions) {
    const Expr part = condition(given, is_and ? "AND" : "OR");
    if (part->kind == kind) {
      parts.insert(parts.end(), part->arguments.begin(), part->arguments.end());
    } else if (!is_constant(part) || part->constant != Value::boolean(is_and)) {
      parts.push_back(part);
    }
  }
  const auto decides = [&](const Expr& part) { return is_constant(part) && part->constant == Value::boolean(!is_and); };
  if (std::ranges::any_of(parts, decides)) return truth(!is_and);
  if (parts.empty()) return truth(is_and);
  return parts.size() == 1 ? parts.front() : assemble({kind, boolean, std::move(parts)});
}

Expr with_subquery(Kind kind, Type type, const PlanPointer& plan, Exprs operands = {}, Comparison comparison = {}) {
  return assemble({.kind = kind,
                   .type = type,
                   .arguments = std::move(operands),
                   .comparison = comparison,
                   .subquery = plan,
                   .outer_columns = plan->outer_columns});
}

}  // namespace

PlanColumn PlanColumn::fresh(Type type) {
  static std::atomic<std::uint64_t> last;
  return {ColumnId{++last}, type};
}

Expr assemble(Expression expression) {
  expression.depth = expression.subquery ? expression.subquery->depth + 1 : 1;
  expression.size = expression.subquery ? expression.subquery->size + 1 : 1;
  const Function* function = expression.function;
  // A subquery that takes nothing from outside runs once, whatever is in it.
  expression.is_volatile = (function != nullptr && function->effect != nullptr && !function->is_stable) ||
                           (!expression.outer_columns.empty() && expression.subquery->is_volatile);
  expression.locks_records = expression.subquery && expression.subquery->locks_records;
  for (const Expr& argument : expression.arguments) {
    expression.is_volatile |= argument->is_volatile;
    expression.locks_records |= argument->locks_records;
    expression.depth = std::max(expression.depth, argument->depth + 1);
    expression.size += argument->size;
  }
  if (expression.depth > max_depth || expression.size > max_size) {
    throw Error(sqlstate::too_complex, "this expression is too large or too deeply nested");
  }
  return folded(std::make_shared<Expression>(std::move(expression)));
}

Expr constant(Value value, Type type) {
  return assemble({.type = type, .constant = std::move(value)});
}
Expr constant(std::int64_t value) {
  return constant(Value(value), {TypeId::bigint});
}

Expr parameter(std::size_t number, Value value, Type type, bool& is_peeked) {
  return assemble({.kind = Kind::parameter,
                   .type = type,
                   .constant = std::move(value),
                   .parameter = number,
                   .is_peeked = &is_peeked});
}

Expr peek(const Expr& expression) {
  return transform(expression, [](const Expr& part) -> Expr {
    if (!is_parameter(part)) return nullptr;
    *part->is_peeked = true;
    return constant(part->constant, part->type);
  });
}

Expr truth(bool value) {
  return constant(Value::boolean(value), boolean);
}
Expr column(PlanColumn column) {
  return assemble({.kind = Kind::column, .type = column.type, .column = column.id});
}

Exprs columns(const std::vector<PlanColumn>& columns) {
  Exprs result;
  for (const PlanColumn& next : columns) result.push_back(column(next));
  return result;
}

Expr evaluating_once(const Exprs& values, FunctionRef<Expr(const Exprs&)> body) {
  Exprs stand_ins = values;
  for (Expr& value : stand_ins) {
    if (value->is_volatile) value = column(PlanColumn::fresh(value->type));
  }
  Expr result = body(stand_ins);
  for (std::size_t i = values.size(); i-- > 0;) {
    if (!values[i]->is_volatile) continue;
    result = assemble(
        {.kind = Kind::let, .type = result->type, .arguments = {values[i], result}, .column = stand_ins[i]->column});
  }
  return result;
}

Expr call(std::string_view name, Exprs arguments) {
  std::vector<Type> types;
  for (const Expr& argument : arguments) types.push_back(argument->type);
  const Function& function = resolve_function(name, types);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Type wanted{function.parameters[i]};
    arguments[i] = without_padding(arguments[i]);
    if (!holds_every_value(types[i], wanted)) arguments[i] = cast(arguments[i], wanted, CastMode::assignment);
  }
  return call(function, std::move(arguments), {function.result});
}

Expr call(const Function& function, Exprs arguments, Type result) {
  return assemble({.kind = Kind::call, .type = result, .arguments = std::move(arguments), .function = &function});
}

Expr collated(const Expr& value) {
  if (!value->type.is_text() || current_collation() == Collation::code_point) return without_padding(value);
  return call("ebcdic_bytes", {value});
}

Expr compare(Comparison comparison, Expr left, Expr right) {
  make_comparable(left, right);
  if (left->type.is_array()) std::tie(left, right) = std::pair(comparable_array(left), comparable_array(right));
  if (comparison != Comparison::equal && comparison != Comparison::not_equal)
    std::tie(left, right) = std::pair(collated(left), collated(right));
  return assemble({.kind = Kind::compare,
                   .type = boolean,
                   .arguments = {std::move(left), std::move(right)},
                   .comparison = comparison});
}

Expr compare_rows(Comparison comparison, const Exprs& left, const Exprs& right) {
  if (left.size() != right.size()) {
    throw Error(sqlstate::syntax_error, "{} values cannot be compared with {}", left.size(), right.size());
  }
  if (comparison == Comparison::equal || comparison == Comparison::not_equal) {
    Exprs fields;
    for (std::size_t i = 0; i < left.size(); ++i) fields.push_back(compare(comparison, left[i], right[i]));
    return comparison == Comparison::equal ? all_of(fields) : any_of(fields);
  }
  const Comparison strict = comparison <= Comparison::less_or_equal ? Comparison::less : Comparison::greater;
  Expr result = compare(comparison, left.back(), right.back());
  for (std::size_t i = left.size() - 1; i-- > 0;) {
    result = evaluating_once({left[i], right[i]}, [&](const Exprs& sides) {
      return any_of(
          {compare(strict, sides[0], sides[1]), all_of({compare(Comparison::equal, sides[0], sides[1]), result})});
    });
  }
  return result;
}

Expr all_of(const Exprs& conditions) {
  return connective(Kind::all_of, conditions);
}
Expr any_of(const Exprs& conditions) {
  return connective(Kind::any_of, conditions);
}
Expr negation(const Expr& operand) {
  return assemble({Kind::negation, boolean, {condition(operand, "NOT")}});
}
Expr is_null(const Expr& operand) {
  return assemble({Kind::is_null, boolean, {operand}});
}

Expr is_distinct(const Expr& left, const Expr& right) {
  return evaluating_once({left, right}, [](const Exprs& sides) {
    return coalesce({compare(Comparison::not_equal, sides[0], sides[1]),
                     compare(Comparison::not_equal, is_null(sides[0]), is_null(sides[1]))});
  });
}

Expr choice(const Exprs& conditions, Exprs results) {
  // ELSE has the first say in the type.
  std::ranges::rotate(results, results.end() - 1);
  const Type type = unify_results(results, "CASE");
  std::ranges::rotate(results, results.begin() + 1);
  Exprs arguments;
  Expr otherwise;
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    const Expr test = condition(conditions[i], "WHEN");
    if (!otherwise && !is_constant(test)) arguments.insert(arguments.end(), {test, results[i]});
    if (!otherwise && is_constant(test) && test->constant == Value::boolean(true)) otherwise = results[i];
  }
  arguments.push_back(otherwise ? otherwise : results.back());
  return arguments.size() == 1 ? arguments.front() : assemble({Kind::choice, type, std::move(arguments)});
}

Expr coalesce(Exprs operands) {
  const Type type = unify_results(operands, "COALESCE");
  std::erase_if(operands, [](const Expr& operand) { return is_constant(operand) && operand->constant.is_null(); });
  if (const auto last = std::ranges::find_if(operands, is_constant); last != operands.end())
    operands.erase(last + 1, operands.end());
  if (operands.empty()) return constant({}, type);
  return operands.size() == 1 ? operands.front() : assemble({Kind::coalesce, type, std::move(operands)});
}

Expr in_list(const Expr& written, const Exprs& list) {
  // If some item needs a wider type than the operand's, all are compared in that, so that they stay one sorted list.
  Expr operand = without_padding(written);
  for (Expr item : list) {
    if (is_constant(item) && list.size() > 1 && written->type.id != TypeId::unknown) make_comparable(operand, item);
  }
  Exprs constants;
  Exprs tests;
  for (Expr item : list) {
    if (is_parameter(item) && list.size() > 1) item = peek(item);
    Expr left = operand;
    make_comparable(left, item);
    if (left == operand && is_constant(item) && !item->constant.is_null() && list.size() > 1 &&
        !operand->type.is_array()) {
      constants.push_back(item);
    } else {
      tests.push_back(compare(Comparison::equal, left, item));
    }
  }
  if (!constants.empty()) {
    std::ranges::sort(constants,
                      [](const Expr& a, const Expr& b) { return std::is_lt(base::compare(a->constant, b->constant)); });
    const auto repeats =
        std::ranges::unique(constants, {}, [](const Expr& item) -> const Value& { return item->constant; });
    constants.erase(repeats.begin(), repeats.end());
    constants.insert(constants.begin(), operand);
    tests.push_back(assemble({Kind::in_list, boolean, std::move(constants)}));
  }
  return any_of(tests);
}

Expr scalar_subquery(const PlanPointer& plan) {
  if (plan->columns.size() != 1) throw Error(sqlstate::syntax_error, "a subquery that is a value must have one column");
  return with_subquery(Kind::scalar_subquery, plan->columns.front().type, plan);
}

Expr exists(const PlanPointer& plan) {
  return with_subquery(Kind::exists, boolean, plan);
}

Expr any_subquery(Comparison comparison, Exprs operands, const PlanPointer& plan) {
  if (operands.size() != plan->columns.size()) {
    throw Error(sqlstate::syntax_error, "{} values cannot be compared with rows of {}", operands.size(),
                plan->columns.size());
  }
  if (operands.size() > 1 && comparison != Comparison::equal) {
    throw Error(sqlstate::not_supported, "several values can be compared with a subquery only for equality");
  }
  const Exprs original = columns(plan->columns);
  Exprs fields = original;
  for (std::size_t i = 0; i < operands.size(); ++i) make_comparable(operands[i], fields[i]);
  if (comparison != Comparison::equal && comparison != Comparison::not_equal)
    std::tie(operands[0], fields[0]) = std::pair(collated(operands[0]), collated(fields[0]));
  return with_subquery(Kind::any_subquery, boolean, fields == original ? plan : project(plan, fields),
                       std::move(operands), comparison);
}

}  // namespace preci::query
