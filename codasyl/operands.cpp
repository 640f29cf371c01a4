#include "codasyl/operands.h"

#include <algorithm>

#include "base/text.h"

namespace preci::codasyl {
namespace {

using Kind = Expression::Kind;

constexpr Type numeric_type{TypeId::numeric};

[[noreturn]] void fail_mismatch(Type a, Type b) {
  throw Error(sqlstate::type_mismatch, "{} cannot be used as {}", a.unlimited().name(), b.unlimited().name());
}

/// Text takes the other side's type, unless that is a number and it is none. Between texts, trailing blanks do not
/// count.
std::weak_ordering order_of(const TypedValue& a, const TypedValue& b) {
  const auto is_text = [](const TypedValue& side) { return side.type.is_text(); };
  const auto text_of = [](const TypedValue& side) {
    return side.value.is_null() ? "" : trim_trailing_spaces(side.value.text());
  };
  if (is_text(a) && is_text(b)) return text_of(a) <=> text_of(b);
  if (is_text(b)) return 0 <=> order_of(b, a);
  if (is_text(a) && b.type.family() == Family::number && !Decimal::parse(trim(text_of(a)))) {
    return text_of(a) <=> (b.value.is_null() ? "" : format_value(b.value, b.type));
  }
  const auto type = is_text(a) ? b.type.unlimited() : common_type(a.type, b.type);
  if (!type) fail_mismatch(b.type, a.type);
  const auto converted = [&](const TypedValue& side) {
    if (type->family() == Family::number && side.value.is_null()) return cast(Value(Decimal()), numeric_type, *type);
    return is_text(side) && text_of(side).empty() ? Value() : cast(side.value, side.type, *type);
  };
  return compare(converted(a), converted(b));
}

Test compile_comparison(const Expression& written, WorkArea& work_area) {
  const bool asks_for_null = written.operands[1].kind == Kind::null;
  return [left = compile_operand(written.operands[0], work_area),
          right = compile_operand(written.operands[1], work_area), comparison = written.comparison, asks_for_null] {
    return satisfies(asks_for_null ? left().value.is_null() <=> true : order_of(left(), right()), comparison);
  };
}

}  // namespace

Decimal as_number(const TypedValue& operand) {
  if (!can_cast(operand.type, numeric_type, CastMode::explicit_cast)) fail_mismatch(operand.type, numeric_type);
  return operand.value.is_null() ? Decimal() : cast(operand.value, operand.type, numeric_type).decimal();
}

std::int64_t as_whole_number(const TypedValue& operand) {
  return cast(Value(as_number(operand).truncated(0)), numeric_type, {TypeId::bigint}).integer();
}

TypedValue calculate(char sign, const TypedValue& left, const TypedValue& right) {
  const Decimal a = as_number(left);
  const Decimal b = as_number(right);
  return {Value(sign == '+' ? a + b : sign == '-' ? a - b : sign == '*' ? a * b : a / b), numeric_type};
}

Operand compile_operand(const Expression& expression, WorkArea& work_area) {
  const Name& written = expression.item.name;
  if (expression.kind == Kind::item) return [&item = work_area.resolve(expression.item)] { return item.get(); };
  if (expression.kind == Kind::arithmetic) {
    return [sign = written.text[0], left = compile_operand(expression.operands[0], work_area),
            right = compile_operand(expression.operands[1], work_area)] { return calculate(sign, left(), right()); };
  }
  TypedValue constant;
  if (expression.kind == Kind::number || expression.kind == Kind::zero)
    constant = blame(written.offset, [&] { return parse_number(written.text); });
  if (expression.kind == Kind::text) constant.value = Value(written.text);
  return [constant] { return constant; };
}

Test compile_test(const Expression& condition, WorkArea& work_area) {
  if (condition.kind == Kind::comparison) return compile_comparison(condition, work_area);
  std::vector<Test> parts;
  for (const Expression& operand : condition.operands) parts.push_back(compile_test(operand, work_area));
  if (condition.kind == Kind::negation) return [part = std::move(parts.front())] { return !part(); };
  if (parts.size() == 1) return parts.front();
  return [parts = std::move(parts), deciding = condition.kind == Kind::any_of] {
    return std::ranges::any_of(parts, [&](const Test& part) { return part() == deciding; }) == deciding;
  };
}

}  // namespace preci::codasyl
