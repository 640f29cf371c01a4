#include "relational/pg_catalog/phrases.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/scope_exit.h"
#include "base/support/text.h"
#include "query/functions/functions.h"
#include "relational/names/catalog_types.h"

namespace preci::relational {
namespace {

/// Stands for a line break of the layout, as no text has a NUL. Those inside literals are left alone.
constexpr char line_mark = '\0';

std::string indented(std::string_view text) {
  std::string result;
  for (const char c : text) {
    result += c;
    if (c == line_mark) result += "    ";
  }
  return result;
}

std::string cast_name(Type type) {
  return type.size > 0 ? type.name() : format_type(type_oid(type), -1);
}

std::string_view comparison_sign(Comparison comparison) {
  constexpr std::string_view signs[] = {"=", "<>", "<", "<=", ">", ">="};
  return signs[static_cast<int>(comparison)];
}

/// PostgreSQL has operators for any two integers, floating numbers or times, and none for a varchar.
Type compared_as(Type own, Type other) {
  const Type common = common_type(own, other).value_or(own);
  if (common.is_text()) return {common.id == TypeId::character ? TypeId::character : TypeId::text};
  if (own.id == TypeId::unknown) return common;
  const bool is_widened = own.family() == Family::number && own.representation() != common.representation();
  return is_widened ? common : own;
}

/// Whether PostgreSQL has a variant of the function for just this argument, where ours converts it.
bool is_taken_as_it_is(std::string_view function, Type argument, Type parameter, bool is_first) {
  constexpr std::string_view taking_chars[] = {
      "length", "char_length", "character_length", "octet_length", "like", "ilike", "similar", "~", "~*", "!~", "!~*"};
  if (argument.id == TypeId::character) return is_first && std::ranges::count(taking_chars, function) > 0;
  if (argument.is_integer()) return parameter.is_integer();
  return !is_letter(function.front()) && (argument.id == TypeId::real || argument.family() == Family::time);
}

/// None for a function that takes values of any type.
std::vector<TypeId> parameters_of(std::string_view function, const Phrases& operands) {
  constexpr std::string_view taking_any[] = {"concat", "concat_ws", "format"};
  if (std::ranges::count(taking_any, function) > 0) return {};
  std::vector<Type> types;
  for (const Phrase& operand : operands) types.push_back(operand.type);
  try {
    return query::resolve_function(function, types).parameters;
  } catch (const Error& error) {
    if (error.state() != sqlstate::unknown_function) throw;
    return {};
  }
}

}  // namespace

Phrase PhraseMaker::constant(const Value& value, Type type) const {
  if (type.id == TypeId::unknown)
    return {.text = value.is_null() ? "NULL" : quote(value.text(), '\''), .literal = value};
  if (value.is_null()) return {"NULL::" + cast_name(type), type};
  if (type.id == TypeId::boolean) return {value.integer() != 0 ? "true" : "false", type};
  const ScopeExit restoring([reading_zone = TimeZone::current()] { TimeZone::set_current(reading_zone); });
  TimeZone::set_current(shown_zone_);
  const std::string text = type.is_text() ? value.text() : format_value(value, type.unlimited());
  const bool has_own_type = type.id == TypeId::integer || (type.id == TypeId::numeric && text.find('.') != text.npos);
  if (!has_own_type || !is_digit(text.front())) return {quote(text, '\'') + "::" + cast_name(type), type};
  return {type.size > 0 && type.id == TypeId::numeric ? text + "::" + cast_name(type) : text, type};
}

Phrase PhraseMaker::cast(const Phrase& operand, Type type) const {
  if (operand.type.id == TypeId::unknown)
    return constant(type.is_text() ? operand.literal : base::cast(operand.literal, {}, type.unlimited()), type);
  if (cast_name(operand.type) == cast_name(type)) return operand;
  const std::string text = brackets_ == Brackets::all ? '(' + alone(operand) + ')' : beside_operator(operand, false);
  return {text + "::" + cast_name(type), type};
}

Phrase PhraseMaker::coerced(const Phrase& operand, Type type) const {
  return operand.type.id == type.id ? operand : cast(operand, type.unlimited());
}

Phrases PhraseMaker::all_coerced(Phrases operands, Type type) const {
  for (Phrase& operand : operands) operand = coerced(operand, type);
  return operands;
}

void PhraseMaker::make_comparable(Phrase& left, Phrase& right) const {
  const Type left_type = compared_as(left.type, right.type);
  right = coerced(right, compared_as(right.type, left.type));
  left = coerced(left, left_type);
}

Phrases PhraseMaker::as_arguments(std::string_view function, Phrases operands) const {
  const std::vector<TypeId> parameters = parameters_of(function, operands);
  for (std::size_t i = 0; i < operands.size(); ++i) {
    Phrase& operand = operands[i];
    if (parameters.empty() && function == "||" && operand.type.is_text()) operand = coerced(operand, {TypeId::text});
    if (!parameters.empty() && !is_taken_as_it_is(function, operand.type, {parameters[i]}, i == 0))
      operand = coerced(operand, {parameters[i]});
  }
  return operands;
}

Phrase PhraseMaker::call(std::string_view name, const Phrases& arguments, Type result) const {
  return {fmt::format("{}({})", name, list(arguments)), result};
}

Phrase PhraseMaker::array(const Phrases& elements, Type element) const {
  return {fmt::format("ARRAY[{}]", list(all_coerced(elements, element))), element.unlimited().array()};
}

Phrase PhraseMaker::operation(std::string_view sign, const Phrases& operands, Type result) const {
  using enum Phrase::Shape;
  if (operands.size() == 1)
    return {fmt::format("{} {}", sign, beside_operator(operands[0], false)), result, Phrase::Shape::operation};
  Phrase::Shape shape = Phrase::Shape::operation;
  if (sign == "+" || sign == "-") shape = sum;
  if (sign == "*" || sign == "/" || sign == "%") shape = product;
  const auto side = [&](const Phrase& operand, bool is_left) {
    const bool is_of_same_rank = operand.shape == shape && (shape == sum || shape == product);
    return beside_operator(operand, (operand.shape == product && shape == sum) || (is_left && is_of_same_rank));
  };
  return {fmt::format("{} {} {}", side(operands[0], true), sign, side(operands[1], false)), result, shape};
}

Phrase PhraseMaker::test(const Phrase& operand, std::string_view words) const {
  return {fmt::format("{} {}", beside_operator(operand, false), words), {TypeId::boolean}, Phrase::Shape::operation};
}

Phrase PhraseMaker::comparison(Comparison comparison, Phrase left, Phrase right) const {
  make_comparable(left, right);
  return operation(comparison_sign(comparison), {left, right}, {TypeId::boolean});
}

Phrase PhraseMaker::quantified(Comparison comparison, std::string_view quantifier, Phrase left,
                               const Phrase& array) const {
  const Type element = array.type.is_array() ? array.type.element() : array.type;
  const Phrase right = coerced(array, compared_as(element, left.type).array());
  left = coerced(left, compared_as(left.type, element));
  return {
      fmt::format("{} {} {} ({})", beside_operator(left, false), comparison_sign(comparison), quantifier, alone(right)),
      {TypeId::boolean},
      Phrase::Shape::quantified};
}

Phrase PhraseMaker::logic(Phrase::Shape shape, const Phrases& operands) const {
  std::vector<std::string> texts;
  for (const Phrase& operand : all_coerced(operands, {TypeId::boolean})) {
    const bool is_repeated = operand.shape == shape && shape != Phrase::Shape::negation;
    const bool binds_tighter = operand.shape < shape && operand.shape != Phrase::Shape::quantified;
    texts.push_back(beside_operator(operand, is_repeated || binds_tighter));
  }
  if (shape == Phrase::Shape::negation) return {"NOT " + texts.front(), {TypeId::boolean}, shape};
  return {join(texts, shape == Phrase::Shape::conjunction ? " AND " : " OR "), {TypeId::boolean}, shape};
}

Phrase PhraseMaker::choice(const std::optional<Phrase>& subject, const Phrases& branches) const {
  std::string lines;
  for (std::size_t i = 0; i + 1 < branches.size(); i += 2)
    lines += fmt::format("{}WHEN {} THEN {}", line_mark, alone(branches[i]), alone(branches[i + 1]));
  lines += fmt::format("{}ELSE {}", line_mark, alone(branches.back()));
  return {fmt::format("{0}CASE{1}{2}{0}END", line_mark, subject ? ' ' + alone(*subject) : "", indented(lines)),
          branches.back().type};
}

std::string PhraseMaker::alone(const Phrase& phrase) const {
  return beside_operator(phrase, true);
}

std::string PhraseMaker::finished(const Phrase& phrase) const {
  std::string text;
  for (const char c : alone(phrase)) {
    if (c == line_mark) text.resize(trim_trailing_spaces(text).size());
    text += c == line_mark ? '\n' : c;
  }
  return text;
}

std::string PhraseMaker::beside_operator(const Phrase& phrase, bool binds_tighter) const {
  const bool is_bare = phrase.shape == Phrase::Shape::atom || (brackets_ == Brackets::needed && binds_tighter);
  return is_bare ? phrase.text : '(' + phrase.text + ')';
}

std::string PhraseMaker::list(const Phrases& phrases) const {
  std::vector<std::string> texts;
  for (const Phrase& phrase : phrases) texts.push_back(alone(phrase));
  return join(texts, ", ");
}

}  // namespace preci::relational
