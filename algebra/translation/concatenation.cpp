#include "algebra/translation/concatenation.h"

#include "base/support/error.h"

namespace preci::algebra {
namespace {

using query::Expr;
using query::Exprs;

Expr literal_text(std::string_view value) {
  return query::constant(Value(value), {TypeId::text});
}
Expr integer(std::int64_t value) {
  return query::constant(Value(value), {TypeId::integer});
}

bool has_width(const Expr& part) {
  return part->type.size > 0 && part->type.scale == 0;
}

/// Nothing if the domain ends in a text of any length.
std::optional<std::uint64_t> width_of(const Exprs& parts) {
  std::uint64_t width = 0;
  for (const Expr& part : parts) {
    if (&part == &parts.back() && part->type.size == 0 && part->type.is_text()) return std::nullopt;
    if (!has_width(part))
      throw Error(sqlstate::type_mismatch, "a value of type {} has no fixed width, so it cannot be concatenated",
                  part->type.name());
    width += part->type.size;
  }
  return width;
}

Expr at_full_width(const Expr& part) {
  Expr plain = query::cast(part, {TypeId::text}, CastMode::assignment);
  if (!has_width(part)) return plain;
  const Expr width = integer(part->type.size);
  if (part->type.family() == Family::text) return query::call("rpad", {plain, width, literal_text(" ")});
  return query::choice({query::compare(Comparison::less, part, integer(0))},
                       {plain, query::call("lpad", {plain, width, literal_text("0")})});
}

Expr concatenated(const Exprs& parts) {
  Expr whole = literal_text("");
  for (const Expr& part : parts) whole = query::call("||", {whole, at_full_width(part)});
  return query::call("rtrim", {whole});
}

}  // namespace

void match_domains(Exprs& left, Exprs& right) {
  if (left.size() == right.size()) return;
  const auto left_width = width_of(left);
  const auto right_width = width_of(right);
  if (left_width && right_width && left_width != right_width) {
    throw Error(sqlstate::type_mismatch,
                "a domain of {} attributes and {} characters cannot be matched with one of {} and {}", left.size(),
                *left_width, right.size(), *right_width)
        .hint("Both sides need the same number of parts, or the same width. A set's name stands for all its parts.");
  }
  left = {concatenated(left)};
  right = {concatenated(right)};
}

}  // namespace preci::algebra
