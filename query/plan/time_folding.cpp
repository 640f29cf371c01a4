#include "query/plan/time_folding.h"

#include <algorithm>

#include "base/time/datetime.h"
#include "base/time/time_zone.h"

namespace preci::query {
namespace {

TypeId scalar_id(Type type) {
  return type.is_array() ? type.element().id : type.id;
}

bool has_instants(Type type) {
  return scalar_id(type) == TypeId::timestamp_with_zone;
}

bool involves_instants(const Expression& expression) {
  const auto is_instant = [](const Expr& argument) { return has_instants(argument->type); };
  return has_instants(expression.type) || std::ranges::any_of(expression.arguments, is_instant);
}

bool converts_clock_text(const Expression& expression) {
  if (expression.kind != Expression::Kind::cast) return false;
  const Expression& operand = *expression.arguments.front();
  return reads_clock(operand.constant, operand.type, expression.type);
}

}  // namespace

bool reads_clock(const Value& value, Type from, Type to) {
  const TypeId wanted = scalar_id(to);
  return wanted >= TypeId::date && wanted <= TypeId::time && from.is_text() && !value.is_null() &&
         is_relative_time(value.text());
}

bool may_wait_for_run(const Expression& expression) {
  return converts_clock_text(expression) || involves_instants(expression);
}

bool waits_for_run(const Expression& expression) {
  return converts_clock_text(expression) || (BorrowedZone::is_in_force() && involves_instants(expression));
}

bool converts_for_comparing(const Value& constant, Type from, Type to) {
  if (constant.is_null() || (from.id != TypeId::timestamp_with_zone && to.id != TypeId::timestamp_with_zone))
    return true;
  if (BorrowedZone::is_in_force()) return false;
  if (from.id != TypeId::timestamp_with_zone) return true;
  // Where the clocks change, local times are not in the order of their instants.
  const TimeZone& zone = TimeZone::current();
  return zone.seconds_east_at(constant.integer() - microseconds_per_day) ==
         zone.seconds_east_at(constant.integer() + microseconds_per_day);
}

}  // namespace preci::query
