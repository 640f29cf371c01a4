// Binds the functions that need the schema or the settings.

#include <algorithm>

#include "query/expression_walk.h"
#include "relational/binder.h"
#include "relational/catalog_functions.h"
#include "relational/catalog_index.h"

namespace preci::relational {

using query::Expr;
using query::Exprs;
using schema::SchemaObject;

/// Nothing for NULL.
std::optional<QualifiedName> Binder::object_name(const Expression& written, const Place& place) {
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
Expr Binder::sequence_function(const Expression& written, const Place& place) {
  const auto name = object_name(written.operands.front(), place);
  Exprs rest = expressions(std::span(written.operands).subspan(1), place);
  const SchemaObject found = name ? resolver_.object(*name) : SchemaObject();
  if (found) require_kind(found, "sequence", *name);
  rest.insert(rest.begin(),
              query::constant(found ? Value(static_cast<std::int64_t>(found.id())) : Value(), {TypeId::bigint}));
  if (rest.size() == 2) rest.push_back(query::truth(true));
  return query::call(written.text + " of", rest);
}

/// Works out once a call whose arguments are known, unless the expression is kept for other statements.
Expr Binder::looked_up(const Expr& call) {
  const auto is_known = [](const Expr& argument) { return argument->kind <= query::Expression::Kind::parameter; };
  if (refuses_subqueries || call->is_volatile || !std::ranges::all_of(call->arguments, is_known)) return call;
  const std::optional<Value> value = value_now(call);
  return value ? query::constant(*value, call->type) : call;
}

Expr Binder::conversion(const Expression& written, const Place& place) {
  Expr operand = expression(written.operands.front(), place);
  // A view keeps the relation that it names so, as it does any other.
  if (const Expression& name = written.operands.front();
      written.text == "regclass" && name.kind == Expression::Kind::string && !written.type.is_array() &&
      resolver_.knows(read_name(name.text)))
    operand = query::constant(CatalogIndex::oid_of(resolver_.object(read_name(name.text)).id()));
  if (written.type.id == TypeId::object_name) return looked_up(catalog_call(written.text, {operand}));
  // A vector keeps its subscripts.
  const bool stays = operand->type.id == TypeId::int2vector && written.type == operand->type.element().array();
  return stays ? operand : query::cast(operand, written.type, CastMode::explicit_cast);
}

Expr Binder::object_function(const Expression& written, const Place& place) {
  const std::string& name = written.text;
  const std::size_t count = written.operands.size();
  if (name == "setval" ? count == 2 || count == 3 : (name == "nextval" || name == "currval") && count == 1)
    return sequence_function(written, place);
  if (name == "current_schema" && resolver_.path() == nullptr)
    throw Error(sqlstate::not_supported, "current_schema is not supported in a view or a rule");
  return is_catalog_function(name) ? looked_up(catalog_call(name, expressions(written.operands, place))) : nullptr;
}

}  // namespace preci::relational
