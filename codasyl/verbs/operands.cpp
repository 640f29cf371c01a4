#include "codasyl/verbs/operands.h"

namespace preci::codasyl {
namespace {

Decimal power(Decimal base, const Decimal& exponent) {
  if (exponent.truncated(0) != exponent)
    throw Error(sqlstate::invalid_power, "the exponent {} is no whole number", exponent.to_string());
  Decimal result(1);
  for (Int128 left = exponent.truncated(0).units(); left != 0; left /= 2) {
    if (left % 2 != 0) result = result * base;
    if (left / 2 != 0) base = base * base;
  }
  return exponent.is_negative() ? Decimal(1) / result : result;
}

}  // namespace

Decimal as_number(const TypedValue& operand) {
  if (!can_cast(operand.type, numeric_type, CastMode::explicit_cast))
    throw Error(sqlstate::type_mismatch, "{} cannot be used as numeric", operand.type.unlimited().name());
  return operand.value.is_null() ? Decimal() : cast(operand.value, operand.type, numeric_type).decimal();
}

std::int64_t as_whole_number(const TypedValue& operand) {
  return cast(Value(as_number(operand).truncated(0)), numeric_type, {TypeId::bigint}).integer();
}

TypedValue calculate(char sign, const TypedValue& left, const TypedValue& right) {
  const Decimal a = as_number(left);
  const Decimal b = as_number(right);
  switch (sign) {
    case '+': return {Value(a + b), numeric_type};
    case '-': return {Value(a - b), numeric_type};
    case '*': return {Value(a * b), numeric_type};
    case '^': return {Value(power(a, b)), numeric_type};
    default: return {Value(a / b), numeric_type};
  }
}

VariableAccess Operands::access(const Identifier& identifier) const {
  VariableAccess result;
  for (const Expression& subscript : identifier.subscripts) result.subscripts.push_back(whole_number(subscript));
  for (const Expression& bound : identifier.range) result.range.push_back(whole_number(bound));
  return result;
}

VariablePointer Operands::variable(const Identifier& identifier, const RecordArea* preferred) const {
  const VariableNames::Definition& definition =
      work_area_.names().resolve(identifier.name, identifier.qualifiers, preferred);
  VariablePointer found = blame(identifier.name.offset, [&] { return definition.make(access(identifier)); });
  if (definition.rank == VariableNames::Rank::special_register) work_area_.used_registers.insert(found->name);
  return found;
}

CompiledOperand Operands::operand(const Expression& expression) const {
  const Name& written = expression.item.name;
  if (expression.kind == Expression::Kind::item) {
    const VariablePointer item = variable(expression.item);
    if (item->condition == nullptr) return [item] { return item->get(); };
    throw Error(sqlstate::type_mismatch, "\"{}\" is a condition, and has no value", written.text).at(written.offset);
  }
  if (expression.kind == Expression::Kind::arithmetic) {
    return [sign = written.text[0], left = operand(expression.operands[0]), right = operand(expression.operands[1])] {
      return calculate(sign, left(), right());
    };
  }
  const auto& [kind, text] = expression.literal;
  const bool is_number = kind == Literal::Kind::number || kind == Literal::Kind::zero;
  return [constant = is_number ? blame(written.offset, [&] { return parse_number(expression.literal.text); })
                               : TypedValue{kind == Literal::Kind::null ? Value() : Value(escape_bytes(text))}] {
    return constant;
  };
}

std::function<std::int64_t()> Operands::whole_number(const Expression& expression) const {
  return [value = operand(expression)] { return as_whole_number(value()); };
}

}  // namespace preci::codasyl
