#include "query/plan/padding.h"

#include "base/support/text.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

std::string_view unchanged_text(std::string_view text) {
  return text;
}

std::string_view unpadded_text(std::string_view text) {
  return trim_trailing_spaces(text);
}

/// The same characters under another type. A cast would trim them.
Expr relabelled(const Expr& value, Type type) {
  static const Function function{.name = "padded", .kernel = lifted<unchanged_text>};
  return call(function, {value}, type);
}

}  // namespace

Expr without_padding(const Expr& value) {
  static const Function function{.name = "rtrim", .kernel = lifted<unpadded_text>};
  if (value->type.is_array() && value->type.element() == padded_type)
    return cast(value, value->type.unlimited(), CastMode::assignment);
  return value->type == padded_type ? call(function, {value}, {TypeId::character}) : value;
}

Expr with_padding(const Expr& value) {
  if (value->type == padded_type) return relabelled(value, {TypeId::text});
  if (value->type.id != TypeId::character || value->type.size == 0) return value;
  return call("rpad", {value, constant(Value(std::int64_t{value->type.size}), {TypeId::integer})});
}

Expr as_padded(const Expr& value) {
  // A parameter that has no type yet becomes a char.
  const Type type{value->inferred_type != nullptr && value->constant.is_null() ? TypeId::character : TypeId::text};
  return relabelled(cast(with_padding(value), type, CastMode::explicit_cast), padded_type);
}

}  // namespace preci::query
