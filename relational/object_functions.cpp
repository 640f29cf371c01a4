// The functions that take the name of something in the schema. It is looked up when the statement is bound.

#include <algorithm>

#include "relational/binder.h"

namespace preci::relational {
namespace {

using query::Expr;
using query::Exprs;
using schema::SchemaObject;

constexpr Type text_type{TypeId::text};

Expr text_or_null(const std::string& text) {
  return query::constant(text.empty() ? Value() : Value(text), text_type);
}

Expr comment_on(const schema::GlobalSchema& global, schema::ObjectId id) {
  return text_or_null(global.comments.contains(id) ? global.comments.at(id) : "");
}

Expr column_comment(const schema::GlobalSchema& global, const SchemaObject& table, std::int64_t number) {
  if (table.relation == nullptr) return text_or_null("");
  for (const schema::Attribute& attribute : table.relation->attributes) {
    if (!attribute.is_hidden() && --number == 0) return comment_on(global, schema::object_id(attribute.id));
  }
  return text_or_null("");
}

Expr serial_sequence(const schema::GlobalSchema& global, const schema::Attribute& column) {
  for (const auto& [id, sequence] : global.sequences) {
    if (sequence.owner == column.id) return text_or_null(exact_name(global, {.sequence = &sequence}));
  }
  return text_or_null("");
}

struct Signature {
  std::string_view name;
  std::size_t least;
  std::size_t most;
};

constexpr Signature signatures[] = {{"nextval", 1, 1},         {"currval", 1, 1},
                                    {"setval", 2, 3},          {"obj_description", 1, 2},
                                    {"col_description", 2, 2}, {"pg_get_serial_sequence", 2, 2}};

}  // namespace

/// Nothing for NULL.
std::optional<QualifiedName> Binder::object_name(const Expression& written, const Place& place) {
  if (written.kind == Expression::Kind::call && written.text == "regclass" && written.operands.size() == 1)
    return object_name(written.operands.front(), place);
  const Expr text = query::peek(query::cast(expression(written, place), text_type, CastMode::assignment));
  if (text->kind != query::Expression::Kind::constant)
    throw Error(sqlstate::not_supported, "a name that is not a constant is not supported here").at(written.offset);
  if (text->constant.is_null()) return std::nullopt;
  QualifiedName name = read_name(text->constant.text());
  name.offset = written.offset;
  return name;
}

Expr Binder::object_function(const Expression& written, const Place& place) {
  const std::string& function = written.text;
  const std::vector<Expression>& operands = written.operands;
  const schema::GlobalSchema& global = resolver_.dictionary().global;
  if (function == "regclass")
    throw Error(sqlstate::not_supported, "regclass is supported only for the name given to a function");
  if (function == "current_schema" && operands.empty()) {
    if (resolver_.path() == nullptr)
      throw Error(sqlstate::not_supported, "current_schema is not supported in a view or a rule");
    return text_or_null(resolver_.path()->first(global));
  }
  const Signature* signature = std::ranges::find(signatures, function, &Signature::name);
  if (signature == std::end(signatures) || operands.size() < signature->least || operands.size() > signature->most)
    return nullptr;
  const auto name = object_name(operands.front(), place);
  Exprs rest = expressions(std::span(operands).subspan(1), place);
  if (function.ends_with("val")) {
    const SchemaObject found = name ? resolver_.object(*name) : SchemaObject();
    if (found) require_kind(found, "sequence", *name);
    rest.insert(rest.begin(),
                query::constant(found ? Value(static_cast<std::int64_t>(found.id())) : Value(), {TypeId::bigint}));
    if (rest.size() == 2) rest.push_back(query::truth(true));
    return query::call(function + " of", rest);
  }
  const Type wanted = function == "col_description" ? Type{TypeId::integer} : text_type;
  const auto second = rest.empty() ? Value(std::string("pg_class"))
                                   : value_now(query::cast(rest.front(), wanted, CastMode::assignment));
  if (!name || !second || second->is_null()) return text_or_null("");
  const SchemaObject found = resolver_.object(*name);
  if (function == "obj_description")
    return second->text() == "pg_class" ? comment_on(global, found.id()) : text_or_null("");
  if (function == "col_description") return column_comment(global, found, second->integer());
  require_kind(found, "table", *name);
  return serial_sequence(global, found.relation->attribute(Name{second->text(), operands[1].offset}));
}

}  // namespace preci::relational
