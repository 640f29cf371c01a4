#include "schema/dictionary/violations.h"

#include "base/support/text.h"
#include "base/text/identifiers.h"
#include "base/values/cast.h"
#include "schema/dictionary/name_space.h"

namespace preci::schema {
namespace {

std::string detail_text(const Value& value, const Attribute& attribute) {
  return value.is_null() ? "null" : format_value(value, attribute.type);
}

/// PostgreSQL quotes the columns of a unique key, and not those of a foreign key.
enum class ColumnNames : std::uint8_t { bare, quoted };

std::string key_detail(const Relation& relation, std::span<const std::size_t> columns, std::span<const Value> values,
                       ColumnNames form) {
  std::vector<std::string> names;
  std::vector<std::string> texts;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Attribute& attribute = relation.attributes[columns[i]];
    names.push_back(form == ColumnNames::quoted ? quote_identifier(attribute.name) : attribute.name);
    texts.push_back(detail_text(values[i], attribute));
  }
  return fmt::format("Key ({})=({})", join(names, ", "), join(texts, ", "));
}

}  // namespace

std::string key_detail(const Relation& relation, std::span<const std::size_t> columns, std::span<const Value> values) {
  return key_detail(relation, columns, values, ColumnNames::bare);
}

std::string row_detail(const Relation& relation, std::span<const Value> row) {
  std::vector<std::string> texts;
  for (std::size_t column = 0; column < row.size(); ++column) {
    const Attribute& attribute = relation.attributes[column];
    if (!attribute.is_hidden()) texts.push_back(abbreviate(detail_text(row[column], attribute)));
  }
  return fmt::format("Failing row contains ({}).", join(texts, ", "));
}

Error unique_violation(const Relation& relation, const std::string& key, std::span<const std::size_t> columns,
                       const Row& row) {
  const Row values = project(row, columns);
  const std::string shown = relation.describe(columns, values);
  return Error(sqlstate::unique_violation, "duplicate key {} in relation \"{}\" violates \"{}\"", shown, relation.name,
               key)
      .about({.detail = key_detail(relation, columns, values, ColumnNames::quoted) + " already exists.",
              .table = relation.name,
              .constraint = key,
              .routine = "_bt_check_unique"})
      .revealing(static_cast<std::uint32_t>(relation.id), shown);
}

Error not_null_violation(const Relation& relation, const Attribute& attribute, std::span<const Value> row) {
  return Error(sqlstate::not_null_violation, "column \"{}\" of relation \"{}\" cannot be null", attribute.name,
               relation.name)
      .about({.detail = row.empty() ? "" : row_detail(relation, row),
              .table = relation.name,
              .column = attribute.name,
              .routine = "ExecConstraints"})
      .revealing(static_cast<std::uint32_t>(relation.id), "");
}

ErrorFields qualified(const GlobalSchema& global, ErrorFields fields) {
  const std::string table = fields.table;
  const auto [space, name] = split_name(global, table);
  fields.schema = find_object(global, table, true) ? temporary_space : space;
  fields.table = name;
  const auto [key_space, key] = split_name(global, fields.constraint);
  if (key_space == space) fields.constraint = std::string(key);
  return fields;
}

}  // namespace preci::schema
