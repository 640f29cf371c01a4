#include "query/explain/algebra_values.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"
#include "query/functions/functions.h"
#include "query/plan/padding.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

constexpr std::string_view reserved_words[] = {"and",       "or",     "not",  "null", "true",    "false",
                                               "sigma",     "pi",     "rho",  "tau",  "gamma",   "union",
                                               "intersect", "except", "join", "case", "distinct"};

/// In brackets, unless it is a name, a number or a call.
std::string operand(const Expr& value, const ColumnTexts& columns) {
  const std::string text = algebra_value(value, columns);
  const bool is_call = value->kind == Kind::call && is_letter(value->function->name.front());
  return is_call || (text.find(' ') == text.npos && !text.starts_with('-')) || value->type.is_text() ? text
                                                                                                     : '(' + text + ')';
}

std::string listed(std::span<const Expr> values, std::string_view separator, const ColumnTexts& columns) {
  std::vector<std::string> texts;
  for (const Expr& value : values) {
    const bool is_bare = separator == ", " || (is_letter(separator[1]) && value->kind == Kind::compare);
    texts.push_back(is_bare ? algebra_value(value, columns) : operand(value, columns));
  }
  return base::join(texts, separator);
}

std::string call_text(const Expression& value, const ColumnTexts& columns) {
  const std::string_view name = value.function->name;
  const Exprs& arguments = value.arguments;
  if (name == "ebcdic_bytes") return algebra_value(arguments[0], columns);  // The algebra collates for itself.
  if (value.type == padded_type || name == "padded") fail_no_algebra("chars of several lengths");
  if (name == "||") return '(' + listed(arguments, " || ", columns) + ')';
  if (is_letter(name.front())) return fmt::format("{}({})", name, listed(arguments, ", ", columns));
  if (name == "-" && arguments.size() == 1) return "- " + operand(arguments[0], columns);
  if (name.size() > 1 || arguments.size() != 2 || std::string_view("+-*/%").find(name[0]) == name.npos)
    fail_no_algebra(fmt::format("the operator {}", name));
  const std::string text = listed(arguments, fmt::format(" {} ", name), columns);
  return name == "/" && value.type.is_integer() ? "trunc(" + text + ')' : text;
}

/// The algebra has no casts, but makes for itself those that change no value.
std::string cast_text(const Expression& value, const ColumnTexts& columns) {
  const Type from = value.arguments[0]->type;
  require_same_showing(from, value.type);
  const bool widens =
      from.family() == value.type.family() && value.type.size == 0 &&
      (from.is_text() || (from.family() == Family::number && (from.is_integer() || from.id <= value.type.id)));
  if (widens || holds_every_value(from, value.type)) return algebra_value(value.arguments[0], columns);
  fail_no_algebra(fmt::format("a cast to {}", value.type.name()));
}

/// The algebra's literals have no types, and take them from the other operands. Refuses a value for which that, or a
/// dropped cast between the kinds of text, would change the result.
void require_implied_types(const Expression& value) {
  const auto has_operand = [&](auto test) {
    return std::ranges::any_of(value.arguments,
                               [&](const Expr& other) { return other->kind != Kind::constant && test(other->type); });
  };
  const bool compares_chars = (value.kind == Kind::compare || value.kind == Kind::in_list) &&
                              has_operand([](Type type) { return type.id == TypeId::character; });
  for (const Expr& operand : value.arguments) {
    const Type type = operand->type;
    const bool is_literal = operand->kind == Kind::constant;
    if (is_literal && operand->constant.is_null()) continue;
    if (compares_chars && type.id != TypeId::character && (!is_literal || operand->constant.text().ends_with(' ')))
      fail_no_algebra("a comparison of a char with another kind of text");
    const bool needs_time = (type.has_seconds() || type.id == TypeId::date) && value.kind == Kind::call &&
                            !has_operand([](Type other) { return other.has_seconds() || other.id == TypeId::date; });
    if (is_literal && (needs_time || type.id == TypeId::real))
      fail_no_algebra(fmt::format("a literal of type {}", type.name()));
  }
}

std::string choice_text(const Exprs& arguments, const ColumnTexts& columns) {
  std::string text = "case";
  for (std::size_t i = 0; i + 1 < arguments.size(); i += 2)
    text +=
        fmt::format(" when {} then {}", algebra_value(arguments[i], columns), algebra_value(arguments[i + 1], columns));
  return fmt::format("{} else {} end", text, algebra_value(arguments.back(), columns));
}

}  // namespace

void fail_no_algebra(std::string_view what) {
  throw Error(sqlstate::not_supported, "this plan has no form in the algebra, because of {}", what);
}

void require_same_showing(Type from, Type to) {
  const bool pads_otherwise = from != to && (from.id == TypeId::character || to.id == TypeId::character);
  if (pads_otherwise || (from.id == TypeId::real && to.id != from.id))
    fail_no_algebra(fmt::format("a cast to {}", to.name()));
}

std::string algebra_name(std::string_view name) {
  const bool is_plain =
      !is_digit(name.front()) && std::ranges::count(reserved_words, name) == 0 &&
      std::ranges::all_of(name, [](char c) { return (c >= 'a' && c <= 'z') || is_digit(c) || c == '_'; });
  return is_plain ? std::string(name) : quote(name, '`');
}

std::string algebra_literal(const Value& value, Type type) {
  if (value.is_null()) return "null";
  if (type.id == TypeId::boolean) return value.integer() != 0 ? "true" : "false";
  const std::string text = format_value(value, type.unlimited());
  return type.family() == Family::number && is_digit(text.back()) ? text : quote(text, '\'');
}

std::string algebra_value(const Expr& value, const ColumnTexts& columns) {
  constexpr std::string_view signs[] = {" = ", " ≠ ", " < ", " ≤ ", " > ", " ≥ "};
  require_implied_types(*value);
  const Exprs& arguments = value->arguments;
  const auto is_null = [](const Expr& argument) {
    return argument->kind == Kind::constant && argument->constant.is_null();
  };
  switch (value->kind) {
    case Kind::constant:
    case Kind::parameter: return algebra_literal(value->constant, value->type);
    case Kind::column: return columns.at(value->column);
    case Kind::call: return call_text(*value, columns);
    case Kind::cast: return cast_text(*value, columns);
    case Kind::compare:
      return std::ranges::any_of(arguments, is_null)
                 ? "null"
                 : listed(arguments, signs[static_cast<int>(value->comparison)], columns);
    case Kind::all_of: return listed(arguments, " and ", columns);
    case Kind::any_of: return listed(arguments, " or ", columns);
    case Kind::negation: return "not " + operand(arguments[0], columns);
    case Kind::is_null: return operand(arguments[0], columns) + " = null";
    case Kind::choice: return choice_text(arguments, columns);
    case Kind::coalesce: return "coalesce(" + listed(arguments, ", ", columns) + ')';
    case Kind::in_list:
      return fmt::format("{} in ({})", operand(arguments[0], columns),
                         listed(std::span(arguments).subspan(1), ", ", columns));
    case Kind::let: fail_no_algebra("a volatile value that is used twice");
    default: fail_no_algebra("a subquery that is no join");
  }
}

}  // namespace preci::query
