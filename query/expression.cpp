#include "query/expression.h"

#include <algorithm>
#include <atomic>

#include "query/arrays.h"
#include "query/evaluator.h"
#include "query/expression_walk.h"
#include "query/functions.h"
#include "query/plan.h"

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
      !std::ranges::all_of(expression->arguments, is_constant)) {
    return expression;
  }
  try {
    Context context;
    return constant(evaluate_alone(*expression, context), expression->type);
  } catch (const Error&) {
    return expression;
  }
}

Expr retyped(const Expr& operand, Type type) {
  Expression copy = *operand;
  copy.type = type;
  return std::make_shared<Expression>(std::move(copy));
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

/// Whether values of the two types can be compared just as they are held.
bool held_alike(Type a, Type b) {
  return a.family() == b.family() && a.representation() == b.representation() &&
         ((a.family() != Family::time && !a.is_array()) || a.id == b.id);
}

/// A constant takes the other side's type if it can, which leaves a column bare for an index to serve.
bool adapt_constant(Expr& side, Type other) {
  if (is_parameter(side) && common_type(side->type, other)->id != other.id) side = peek(side);
  if (!is_constant(side) || side->type.family() != other.family() ||
      side->type.representation() == Representation::floating) {
    return false;
  }
  const auto value =
      other.id == TypeId::real ? std::nullopt : cast_exactly(side->constant, side->type, other.unlimited());
  if (value) side = constant(*value, other.unlimited());
  return value.has_value();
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

Expr cast(const Expr& operand, Type type, CastMode mode) {
  if (operand->type == type) return operand;
  if (!can_cast(operand->type, type, mode)) {
    throw Error(mode == CastMode::assignment ? sqlstate::type_mismatch : sqlstate::cannot_cast,
                "{} cannot be converted to {}", operand->type.name(), type.name());
  }
  if (is_constant(operand) && operand->type.id == TypeId::unknown) {
    if (operand->inferred_type != nullptr && operand->inferred_type->id == TypeId::unknown)
      *operand->inferred_type = type.unlimited();
    return constant(base::cast(operand->constant, operand->type, type, mode), type);
  }
  const bool is_plain = operand->kind == Kind::column || is_given(operand);
  if (is_plain && holds_every_value(operand->type, type)) return retyped(operand, type);
  return assemble({.kind = Kind::cast, .type = type, .arguments = {operand}, .cast_mode = mode});
}

Type unify(Exprs& operands, std::string_view construct) {
  Type type = operands.front()->type;
  for (const Expr& operand : operands) {
    const auto common = common_type(type, operand->type);
    if (!common) {
      throw Error(sqlstate::type_mismatch, "{} cannot mix {} and {}", construct, type.unlimited().name(),
                  operand->type.unlimited().name());
    }
    type = *common;
  }
  if (type.id == TypeId::unknown) type = {TypeId::text};
  for (Expr& operand : operands) operand = cast(operand, type, CastMode::assignment);
  return type;
}

Expr condition(const Expr& operand, std::string_view construct) {
  if (operand->type.id != TypeId::boolean && operand->type.id != TypeId::unknown) {
    throw Error(sqlstate::type_mismatch, "{} needs a boolean, not {}", construct, operand->type.name());
  }
  return cast(operand, boolean, CastMode::assignment);
}

Expr call(std::string_view name, Exprs arguments) {
  std::vector<Type> types;
  for (const Expr& argument : arguments) types.push_back(argument->type);
  const Function& function = resolve_function(name, types);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Type wanted{function.parameters[i]};
    if (!holds_every_value(types[i], wanted)) arguments[i] = cast(arguments[i], wanted, CastMode::assignment);
  }
  return call(function, std::move(arguments), {function.result});
}

Expr call(const Function& function, Exprs arguments, Type result) {
  return assemble({.kind = Kind::call, .type = result, .arguments = std::move(arguments), .function = &function});
}

void make_comparable(Expr& left, Expr& right) {
  for (Expr* side : {&left, &right}) {
    if ((*side)->type.id == TypeId::object_name) *side = cast(*side, {TypeId::bigint}, CastMode::assignment);
  }
  const auto type = common_type(left->type, right->type);
  if (!type) {
    throw Error(sqlstate::unknown_function, "{} cannot be compared with {}", left->type.unlimited().name(),
                right->type.unlimited().name());
  }
  if (held_alike(left->type, right->type) || adapt_constant(right, left->type) || adapt_constant(left, right->type))
    return;
  for (Expr* side : {&left, &right}) {
    if (!held_alike((*side)->type, *type)) *side = cast(*side, type->unlimited(), CastMode::assignment);
  }
}

Expr collated(const Expr& value) {
  if (!value->type.is_text() || current_collation() == Collation::code_point) return value;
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
    result =
        any_of({compare(strict, left[i], right[i]), all_of({compare(Comparison::equal, left[i], right[i]), result})});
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
  return coalesce(
      {compare(Comparison::not_equal, left, right), compare(Comparison::not_equal, is_null(left), is_null(right))});
}

Expr choice(const Exprs& conditions, Exprs results) {
  const Type type = unify(results, "CASE");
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
  const Type type = unify(operands, "COALESCE");
  std::erase_if(operands, [](const Expr& operand) { return is_constant(operand) && operand->constant.is_null(); });
  if (const auto last = std::ranges::find_if(operands, is_constant); last != operands.end())
    operands.erase(last + 1, operands.end());
  if (operands.empty()) return constant({}, type);
  return operands.size() == 1 ? operands.front() : assemble({Kind::coalesce, type, std::move(operands)});
}

Expr in_list(const Expr& written, const Exprs& list) {
  // If some item needs a wider type than the operand's, all are compared in that, so that they stay one sorted list.
  Expr operand = written;
  for (Expr item : list) {
    if (is_constant(item) && list.size() > 1 && written->type.id != TypeId::unknown) make_comparable(operand, item);
  }
  Exprs constants;
  Exprs tests;
  for (Expr item : list) {
    if (is_parameter(item) && list.size() > 1) item = peek(item);
    Expr left = operand;
    make_comparable(left, item);
    if (left == operand && is_constant(item) && !item->constant.is_null() && list.size() > 1) {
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
