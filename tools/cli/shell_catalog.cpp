#include "tools/cli/shell_catalog.h"

#include "base/text/names.h"
#include "tools/transfer/files/database.h"

namespace preci::cli {
namespace {

using transfer::ask;
using Verb = api::Call::Verb;

struct CatalogRows {
  api::Columns columns;
  std::vector<Row> rows;
};

/// The parameter is a text.
CatalogRows query(api::Port& database, std::string text, const std::optional<std::string>& parameter = {}) {
  const api::Answer prepared = ask(database, {.verb = Verb::prepare, .name = "sql", .text = std::move(text)});
  api::Call call{.verb = Verb::execute, .handle = prepared.handle, .rows = {.values = {Row()}}};
  if (parameter) call.rows = {{0}, {Type{TypeId::text}}, {Row{Value(*parameter)}}};
  CatalogRows table{*prepared.columns};
  for (bool has_more = true; has_more; call = {.verb = Verb::fetch, .handle = prepared.handle}) {
    const api::Answer answer = ask(database, call);
    table.rows.insert(table.rows.end(), answer.rows.values.begin(), answer.rows.values.end());
    has_more = answer.has_more;
  }
  ask(database, {.verb = Verb::close, .handle = prepared.handle});
  return table;
}

void show(const CatalogRows& table, interfaces::Output& output) {
  Batch batch(api::types_of(table.columns));
  output.begin_result(table.columns);
  for (const Row& row : table.rows) {
    if (batch.is_full()) {
      output.add_rows(batch);
      batch.clear();
    }
    batch.append(row);
  }
  output.add_rows(batch);
  output.end_result("");
}

}  // namespace

std::string chosen_subschema(api::Port& database) {
  return std::string(query(database, "SHOW subschema").rows.at(0).at(0).text());
}

void list_relations(api::Port& database, interfaces::Output& output) {
  show(query(database, "SELECT name, kind, creator, comment FROM systables ORDER BY name"), output);
}

void describe_relation(api::Port& database, std::string_view name, interfaces::Output& output) {
  // This refuses an unknown name, and gives the columns as a view or a subschema has them.
  const api::Answer all =
      ask(database, {.verb = Verb::prepare, .name = "sql", .text = "SELECT * FROM " + transfer::sql_name(name)});
  ask(database, {.verb = Verb::close, .handle = all.handle});
  const std::string canonical = canonical_name(name);
  const bool has_catalog = chosen_subschema(database).empty();
  const auto facts = [&](const char* text) { return has_catalog ? query(database, text, canonical) : CatalogRows(); };
  const CatalogRows fields = facts("SELECT name, is_nonnull, comment FROM sysfields WHERE table_name = $1");
  constexpr Type text{TypeId::text};
  CatalogRows columns{{{"column", text}, {"type", text}, {"nulls", text}, {"comment", text}}};
  for (const interfaces::ResultColumn& column : *all.columns) {
    Row& row = columns.rows.emplace_back(Row{Value(column.name), Value(column.type.name()), Value(), Value()});
    for (const Row& field : fields.rows) {
      if (field[0].text() != column.name) continue;
      if (!field[1].is_null() && field[1].integer() != 0) row[2] = Value(std::string_view("not null"));
      row[3] = field[2];
    }
  }
  if (!has_catalog) columns.columns.resize(2);
  for (Row& row : columns.rows) row.resize(columns.columns.size());
  show(columns, output);
  const CatalogRows indexes =
      facts("SELECT name AS \"index\", fields, is_unique FROM sysimages WHERE table_name = $1 ORDER BY name");
  if (!indexes.rows.empty()) show(indexes, output);
}

std::vector<std::string> names_starting(api::Port& database, const std::string& start) {
  const CatalogRows found =
      query(database,
            "SELECT name FROM (SELECT name FROM systables UNION SELECT name FROM sysfields) AS names "
            "WHERE strpos(name, $1) = 1",
            start);
  std::vector<std::string> names;
  for (const Row& row : found.rows) names.emplace_back(row[0].text());
  return names;
}

}  // namespace preci::cli
