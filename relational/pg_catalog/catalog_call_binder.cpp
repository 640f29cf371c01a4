// Binds the functions that need the schema or the settings.

#include <algorithm>

#include "base/support/text.h"
#include "query/functions/functions.h"
#include "query/plan/arrays.h"
#include "query/plan/expression_walk.h"
#include "relational/binder/binder.h"
#include "relational/pg_catalog/catalog_functions.h"
#include "relational/pg_catalog/catalog_index.h"

namespace preci::relational {

using query::Expr;
using query::Exprs;
using schema::SchemaObject;

namespace {

std::string_view clipped_name(std::string_view text) {
  constexpr std::size_t most_bytes = 63;  // As in PostgreSQL, though our own names may be longer.
  return clip_to_bytes(text, most_bytes);
}

/// A "char" is one byte. One that is not ASCII is read and written in octal, as \303.
std::string one_byte(std::string_view text) {
  const bool is_octal = text.size() == 4 && text[0] == '\\' && text.find_first_not_of("01234567", 1) == text.npos;
  unsigned char byte = text.empty() ? 0 : text[0];
  if (is_octal) byte = std::stoi(std::string(text.substr(1)), nullptr, 8);
  if (byte == 0) return {};
  return byte < 0x80 ? std::string(1, static_cast<char>(byte)) : fmt::format("\\{:03o}", byte);
}

Expr as_catalog_name(const Expr& operand) {
  static const query::Function function{.name = "name", .kernel = query::lifted<clipped_name>};
  return query::call(function, {query::cast(operand, {TypeId::text}, CastMode::explicit_cast)}, {TypeId::text});
}

Expr as_catalog_char(const Expr& operand) {
  static const query::Function function{.name = "char", .kernel = query::lifted<one_byte>};
  const Expr text = operand->type.is_integer() ? query::call("chr", {operand})
                                               : query::cast(operand, {TypeId::text}, CastMode::explicit_cast);
  return query::call(function, {text}, {TypeId::text});
}

}  // namespace

/// Nothing for NULL.
std::optional<QualifiedName> Binder::object_name(const Expression& written, const ExpressionContext& place) {
  if (written.kind == Expression::Kind::cast && written.text == "regclass")
    return object_name(written.operands.front(), place);
  const Expr text = query::peek(query::cast(expression(written, place), {TypeId::text}, CastMode::assignment));
  const bool is_constant = text->kind == query::Expression::Kind::constant;
  if (!is_constant && !query::references({text}).empty())
    throw Error(sqlstate::not_supported, "a name that is not a constant is not supported here").at(written.offset);
  const Value value = is_constant ? text->constant : value_now(text).value_or(Value());
  if (value.is_null()) return std::nullopt;
  QualifiedName name = read_name(value.text());
  name.offset = written.offset;
  return name;
}

// A sequence is looked up when the statement is bound, so that a default or a view keeps it through any renaming.
Expr Binder::sequence_function(const Expression& written, const ExpressionContext& place) {
  const auto name = object_name(written.operands.front(), place);
  Exprs rest = expressions(std::span(written.operands).subspan(1), place);
  const SchemaObject found = name ? resolver_.object(*name) : SchemaObject();
  if (found) require_kind(found, "sequence", *name);
  rest.insert(rest.begin(),
              query::constant(found ? Value(static_cast<std::int64_t>(found.id())) : Value(), {TypeId::bigint}));
  if (rest.size() == 2) rest.push_back(query::truth(true));
  return query::call(written.text + " of", rest);
}

/// Works out once a call whose arguments are known, unless the expression is kept for other statements, or this one
/// may change the answer.
Expr Binder::looked_up(const Expr& call) {
  const auto is_known = [](const Expr& argument) { return argument->kind <= query::Expression::Kind::parameter; };
  changes_settings_ |= call->is_volatile && call->function != nullptr && call->function->name == "set_config";
  if (refuses_subqueries || changes_settings_ || call->is_volatile || !std::ranges::all_of(call->arguments, is_known))
    return call;
  const std::optional<Value> value = value_now(call);
  return value ? query::constant(*value, call->type) : call;
}

/// The items of ARRAY[...] are converted one by one, so that a literal among them is never taken for a text.
Expr Binder::converted_operand(const Expression& written, const ExpressionContext& place) {
  const Expression& operand = written.operands.front();
  if (operand.kind != Expression::Kind::array || operand.query || !written.type.is_array() || !written.text.empty())
    return expression(operand, place);
  Exprs items;
  for (const Expression& item : operand.operands) {
    const Expr value = expression(item, place);
    if (value->type.is_array()) return query::array_of({value});  // Which refuses it.
    items.push_back(
        blame(item.offset, [&] { return query::cast(value, written.type.element(), CastMode::explicit_cast); }));
  }
  return query::array_of(std::move(items));
}

Expr Binder::conversion(const Expression& written, const ExpressionContext& place) {
  Expr operand = converted_operand(written, place);
  // A view keeps the relation that it names so, as it does any other.
  if (const Expression& name = written.operands.front();
      written.text == "regclass" && name.kind == Expression::Kind::string && !written.type.is_array() &&
      resolver_.knows(read_name(name.text)))
    operand = query::constant(CatalogIndex::oid_of(resolver_.object(read_name(name.text)).id()));
  if (written.type.id == TypeId::object_name) return looked_up(catalog_call(written.text, {operand}));
  if (written.text == "name" && !written.type.is_array()) return as_catalog_name(operand);
  if (written.text == "\"char\"" && !written.type.is_array()) return as_catalog_char(operand);
  // A literal that is too small for a numeric is refused, and not rounded as a computed value is.
  if (written.operands.front().kind == Expression::Kind::number && written.type == Type{TypeId::numeric})
    return query::cast(operand, written.type, CastMode::assignment);
  // A vector keeps its subscripts.
  const bool stays = operand->type.id == TypeId::int2vector && written.type == operand->type.element().array();
  return stays ? operand : query::cast(operand, written.type, CastMode::explicit_cast);
}

Expr Binder::object_function(const Expression& written, const ExpressionContext& place) {
  const std::string& name = written.text;
  const std::size_t count = written.operands.size();
  if (name == "setval" ? count == 2 || count == 3 : (name == "nextval" || name == "currval") && count == 1)
    return sequence_function(written, place);
  if (name == "current_schema" && resolver_.path() == nullptr)
    throw Error(sqlstate::not_supported, "current_schema is not supported in a view or a rule");
  return is_catalog_function(name) ? looked_up(catalog_call(name, expressions(written.operands, place))) : nullptr;
}

}  // namespace preci::relational
