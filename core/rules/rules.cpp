#include "core/rules/rules.h"

#include "schema/dictionary/violations.h"

namespace preci::core {
namespace {

bool has_new_checks(const schema::Relation& before, const schema::Relation& after) {
  return std::ranges::any_of(after.checks, [&](const schema::Check& check) {
    const auto is_retyped = [&](const schema::Attribute& attribute) {
      return check.condition.uses(schema::object_id(attribute.id)) && !before.has_values_of(attribute);
    };
    return std::ranges::count(before.checks, check.id, &schema::Check::id) == 0 ||
           std::ranges::any_of(after.attributes, is_retyped);
  });
}

}  // namespace

void fail_rule(const schema::Relation& relation, const Row& row, std::string_view kind, const std::string& name,
               FunctionRef<bool(schema::AttributeId)> is_shown) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < row.size(); ++column) {
    if (is_shown(relation.attributes[column].id)) columns.push_back(column);
  }
  const std::string values = columns.empty() ? "" : relation.describe(columns, schema::project(row, columns));
  throw Error(sqlstate::check_violation, "a record of \"{}\"{}{} fails {} \"{}\"", relation.name,
              columns.empty() ? "" : " with ", values, kind, name)
      .about({.detail = schema::row_detail(relation, row),
              .table = relation.name,
              .constraint = name,
              .routine = "ExecConstraints"})
      .revealing(static_cast<std::uint32_t>(relation.id), values);
}

Rule Rules::compile(const Table& table, const schema::StoredExpression& stored_expression, Type type) const {
  if (compiler) return compiler(table.stored.relation(), stored_expression, type);
  throw Error(sqlstate::not_supported, "\"{}\" has rules in the language \"{}\", which this session lacks",
              table.stored.relation().name, stored_expression.interface);
}

Rules::Compiled& Rules::compiled(const Table& table) {
  constexpr std::size_t most_relations = 1000;
  if (compiled_.size() > most_relations) compiled_.clear();
  Compiled& known = compiled_[table.id()];
  if (known.revision == table.revision) return known;
  Compiled fresh{table.revision};
  for (const schema::Check& check : table.stored.relation().checks)
    fresh.checks.push_back(compile(table, check.condition, {TypeId::boolean}));
  return known = std::move(fresh);
}

void Rules::check(const Table& table, const Row& row) {
  const schema::Relation& relation = table.stored.relation();
  for (std::size_t i = 0; i < relation.checks.size(); ++i) {
    if (compiled(table).checks[i](row) != Value::boolean(false)) continue;
    const schema::Check& failed = relation.checks[i];
    fail_rule(relation, row, "check", failed.name,
              [&](schema::AttributeId id) { return failed.condition.uses(schema::object_id(id)); });
  }
}

Value Rules::default_value(const Table& table, std::size_t column) {
  const schema::Attribute& attribute = table.stored.relation().attributes[column];
  if (!attribute.default_expression) return attribute.default_value;
  Rule& rule = compiled(table).defaults[column];
  if (!rule) rule = compile(table, *attribute.default_expression, attribute.type);
  return rule({});
}

void Rules::check_records(const SchemaVersion& before, const SchemaVersion& after) {
  for (const schema::RelationId id : after.changed()) {
    const Table* table = after.find(id);
    if (table == nullptr || !has_new_checks(before.table(id).stored.relation(), table->stored.relation())) continue;
    compiled(*table);  // Even with no records, the checks must still make sense.
    table->stored.for_each([&](storage::EffectiveKey, const Row& row) { check(*table, row); });
  }
}

}  // namespace preci::core
