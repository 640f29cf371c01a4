// The conversions of expression.h: those that are asked for, and those by which values of several types come together.

#include <algorithm>

#include "base/time/time_zone.h"
#include "query/plan/expression.h"
#include "query/plan/padding.h"
#include "query/plan/time_folding.h"

namespace preci::query {
namespace {

Expr retyped(const Expr& operand, Type type) {
  Expression copy = *operand;
  copy.type = type;
  return std::make_shared<Expression>(std::move(copy));
}

/// Where values are mixed and not compared, the first kind of text prevails, and real does over the exact numbers.
std::optional<Type> mixed_type(Type first, Type second) {
  const auto common = common_type(first, second);
  if (!common || first == second || first.family() != second.family()) return common;
  if (first.is_array()) return mixed_type(first.element(), second.element())->array();
  if (first.family() == Family::text) return first.unlimited();
  return std::max(first.id, second.id) == TypeId::real ? Type{TypeId::real} : common;
}

Type mixed_type(const Exprs& operands, std::string_view construct) {
  Type type = operands.front()->type;
  for (const Expr& operand : operands) {
    const auto mixed = mixed_type(type, operand->type);
    if (!mixed) {
      throw Error(sqlstate::type_mismatch, "{} cannot mix {} and {}", construct, type.unlimited().name(),
                  operand->type.unlimited().name());
    }
    type = *mixed;
  }
  return type.id == TypeId::unknown ? Type{TypeId::text} : type;
}

Type convert_all(Exprs& operands, Type type) {
  for (Expr& operand : operands) operand = cast(operand, type, CastMode::assignment);
  return type;
}

/// The char type that shows each of the operands with its own blanks.
Type shown_char_type(const Exprs& operands) {
  std::optional<Type> type;
  for (const Expr& operand : operands) {
    const bool is_bare_null = operand->type.id == TypeId::unknown && operand->kind == Expression::Kind::constant &&
                              operand->constant.is_null() && operand->inferred_type == nullptr;
    if (is_bare_null) continue;
    if (type && *type != operand->type) return padded_type;
    type = operand->type;
  }
  return *type;
}

/// Whether values of the two types can be compared just as they are held.
bool held_alike(Type a, Type b) {
  return a.family() == b.family() && a.representation() == b.representation() &&
         ((a.family() != Family::time && !a.is_array()) || a.id == b.id);
}

/// A constant takes the other side's type if it can, which leaves a column bare for an index to serve.
bool adapt_constant(Expr& side, Type other) {
  if (side->kind == Expression::Kind::parameter && common_type(side->type, other)->id != other.id) side = peek(side);
  if (side->kind != Expression::Kind::constant || side->type.family() != other.family()) return false;
  if (side->type.representation() == Representation::floating || other.id == TypeId::real) return false;
  if (!converts_for_comparing(side->constant, side->type, other)) return false;
  const auto value = cast_exactly(side->constant, side->type, other.unlimited());
  if (value) side = constant(*value, other.unlimited());
  return value.has_value();
}

}  // namespace

Expr cast(const Expr& operand, Type type, CastMode mode) {
  using Kind = Expression::Kind;
  if (operand->type == type) return operand;
  if (!can_cast(operand->type, type, mode)) {
    throw Error(mode == CastMode::assignment ? sqlstate::type_mismatch : sqlstate::cannot_cast,
                "{} cannot be converted to {}", operand->type.name(), type.name());
  }
  if (type == padded_type) return as_padded(operand);
  if (type.id == TypeId::bytea && operand->type.id == TypeId::character && operand->type != Type{TypeId::character})
    return cast(with_padding(operand), type, mode);
  if (operand->type == padded_type) return cast(without_padding(operand), type, mode);
  if (operand->kind == Kind::constant && operand->type.id == TypeId::unknown) {
    if (operand->inferred_type != nullptr && operand->inferred_type->id == TypeId::unknown)
      *operand->inferred_type = type.unlimited();
    if (!BorrowedZone::is_in_force() || !reads_clock(operand->constant, operand->type, type))
      return constant(base::cast(operand->constant, operand->type, type, mode), type);
  }
  const bool is_plain =
      operand->kind == Kind::column || operand->kind == Kind::constant || operand->kind == Kind::parameter;
  if (is_plain && holds_every_value(operand->type, type)) return retyped(operand, type);
  return assemble({.kind = Kind::cast, .type = type, .arguments = {operand}, .cast_mode = mode});
}

Type unify(Exprs& operands, std::string_view construct) {
  const Type type = mixed_type(operands, construct);
  return convert_all(operands, type == padded_type ? type.unlimited() : type);
}

Type unify_results(Exprs& operands, std::string_view construct) {
  const Type type = mixed_type(operands, construct);
  return convert_all(operands, type.id == TypeId::character ? shown_char_type(operands) : type);
}

Expr condition(const Expr& operand, std::string_view construct) {
  if (operand->type.id != TypeId::boolean && operand->type.id != TypeId::unknown) {
    throw Error(sqlstate::type_mismatch, "{} needs a boolean, not {}", construct, operand->type.name());
  }
  return cast(operand, {TypeId::boolean}, CastMode::assignment);
}

void make_comparable(Expr& left, Expr& right) {
  for (Expr* side : {&left, &right}) {
    if ((*side)->type.id == TypeId::object_name) *side = cast(*side, {TypeId::bigint}, CastMode::assignment);
    *side = without_padding(*side);
  }
  const auto type = common_type(left->type, right->type);
  if (!type) {
    throw Error(sqlstate::unknown_function, "{} cannot be compared with {}", left->type.unlimited().name(),
                right->type.unlimited().name());
  }
  // Against a char, the trailing blanks of a varchar do not count. Those of a text do.
  for (Expr* side : {&left, &right}) {
    if (type->id == TypeId::character && (*side)->type.id == TypeId::varchar)
      *side = cast(*side, {TypeId::character}, CastMode::assignment);
  }
  if (held_alike(left->type, right->type) || adapt_constant(right, left->type) || adapt_constant(left, right->type))
    return;
  for (Expr* side : {&left, &right}) {
    if (!held_alike((*side)->type, *type)) *side = cast(*side, type->unlimited(), CastMode::assignment);
  }
}

}  // namespace preci::query
