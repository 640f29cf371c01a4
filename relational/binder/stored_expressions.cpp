#include "relational/binder/stored_expressions.h"

#include "base/support/archive.h"
#include "base/time/time_zone.h"
#include "query/execution/execution.h"
#include "relational/parser/parser.h"

namespace preci::relational {

void bind_stored_expression(core::Session& session, const schema::Dictionary& dictionary,
                            const schema::StoredExpression& stored_expression, FunctionRef<void(Binder&)> work) {
  if (stored_expression.interface != interface_name)
    throw Error(sqlstate::not_supported, "SQL cannot use a formula in the language \"{}\"",
                stored_expression.interface);
  const BorrowedZone zone(stored_expression.time_zone);
  Resolver resolver(dictionary, stored_expression);
  Parameters none;
  Binder binder(session, resolver, none);
  try {
    work(binder);
  } catch (const Error& error) {
    throw Error(error.state(), "{}", error.what()).hint(error.advice());
  }
}

bool is_fault_of_text(const Error& error) {
  const std::string_view code = error.state().code;
  return code.starts_with("0A") || code.starts_with("22") || code.starts_with("42");
}

Scope record_scope(Binder& binder, const schema::Relation& relation, std::vector<query::PlanColumn>& row) {
  for (const schema::Attribute& attribute : relation.attributes)
    row.push_back(query::PlanColumn::fresh(attribute.type));
  const Resolver::ResolvedTable table = binder.resolver().table(relation);
  std::vector<query::PlanColumn> shown;
  for (const schema::LocalColumn& column : table.relation.columns) shown.push_back(row[column.position]);
  return table_scope(table, shown, std::nullopt);
}

query::Expr bind_rule(Binder& binder, const Expression& written, const schema::Relation* relation, Type type,
                      std::vector<query::PlanColumn>& row) {
  binder.refuses_subqueries = true;
  if (relation == nullptr)
    return query::cast(binder.expression(written, {Scope(), "DEFAULT"}), type.unlimited(), CastMode::assignment);
  return binder.condition(written, {record_scope(binder, *relation, row), "CHECK"});
}

TypedValue unrounded_default(core::Session& session, const schema::Attribute& attribute) {
  TypedValue result{attribute.default_value, attribute.type};
  if (attribute.written_default.empty() || result.value.is_null()) return result;
  const schema::StoredExpression stored_expression{std::string(interface_name), attribute.written_default,
                                                   TimeZone::current().name()};
  try {
    bind_stored_expression(session, *session.dictionary(), stored_expression, [&](Binder& binder) {
      query::Expr given = binder.expression(parse_expression(stored_expression.text), {Scope(), "DEFAULT"});
      if (given->type.id == TypeId::unknown)
        given = query::cast(given, attribute.type.unlimited(), CastMode::assignment);
      if (!can_cast(given->type, attribute.type, CastMode::assignment)) return;
      // The default may have been changed by other means since.
      if (serialize(cast(given->constant, given->type, attribute.type)) == serialize(attribute.default_value))
        result = {given->constant, given->type};
    });
  } catch (const Error& error) {
    if (!is_fault_of_text(error)) throw;
  }
  return result;
}

core::Rule compile_rule(core::Session& session, const schema::Relation& relation,
                        const schema::StoredExpression& stored_expression, Type type) {
  const bool is_check = std::ranges::any_of(
      relation.checks, [&](const schema::Check& check) { return &check.condition == &stored_expression; });
  std::shared_ptr<query::Projection> projection;
  bind_stored_expression(session, *session.dictionary(), stored_expression, [&](Binder& binder) {
    std::vector<query::PlanColumn> row;
    const query::Expr value =
        bind_rule(binder, parse_expression(stored_expression.text), is_check ? &relation : nullptr, type, row);
    projection = std::make_shared<query::Projection>(session, row, query::Exprs{value});
  });
  return [projection](const Row& row) { return projection->apply(row).front(); };
}

}  // namespace preci::relational
