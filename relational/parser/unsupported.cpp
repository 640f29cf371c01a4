#include "relational/parser/unsupported.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::relational {
namespace {

constexpr std::string_view verbs[] = {"CALL",
                                      "CLUSTER",
                                      "DISCARD",
                                      "DO",
                                      "IMPORT FOREIGN SCHEMA",
                                      "LISTEN",
                                      "LOAD",
                                      "MERGE",
                                      "NOTIFY",
                                      "REASSIGN OWNED",
                                      "REFRESH MATERIALIZED VIEW",
                                      "REINDEX",
                                      "SECURITY LABEL",
                                      "UNLISTEN"};

/// What may follow CREATE, ALTER, DROP or COMMENT ON.
constexpr std::string_view objects[] = {"AGGREGATE",
                                        "CAST",
                                        "COLLATION",
                                        "CONSTRAINT TRIGGER",
                                        "DATABASE",
                                        "DEFAULT PRIVILEGES",
                                        "DOMAIN",
                                        "EVENT TRIGGER",
                                        "EXTENSION",
                                        "FOREIGN TABLE",
                                        "FUNCTION",
                                        "GROUP",
                                        "INDEX CONCURRENTLY",
                                        "LANGUAGE",
                                        "MATERIALIZED VIEW",
                                        "OPERATOR",
                                        "POLICY",
                                        "PROCEDURE",
                                        "PUBLICATION",
                                        "RECURSIVE VIEW",
                                        "ROLE",
                                        "RULE",
                                        "SERVER",
                                        "STATISTICS",
                                        "SUBSCRIPTION",
                                        "TABLESPACE",
                                        "TEXT SEARCH",
                                        "TYPE",
                                        "UNIQUE INDEX CONCURRENTLY"};

/// Clauses, among whose words parsing fails.
constexpr std::string_view clauses[] = {"ALTER CONSTRAINT",
                                        "ALTER SCHEMA",
                                        "AS EXECUTE",
                                        "ATTACH PARTITION",
                                        "AUTHORIZATION",
                                        "CREATEDB",
                                        "CREATEROLE",
                                        "LOGIN",
                                        "SUPERUSER",
                                        "VALID UNTIL",
                                        "CHECK OPTION",
                                        "CURRENT_TIME",
                                        "DAY TO",
                                        "DISABLE",
                                        "DROP IDENTITY IF",
                                        "ENABLE",
                                        "EXCLUDE USING",
                                        "EXPLAIN CREATE",
                                        "EXPLAIN EXECUTE",
                                        "FORCE_NOT_NULL",
                                        "FORCE_NULL",
                                        "FORCE_QUOTE",
                                        "GENERATED ALWAYS AS",
                                        "GROUP BY DISTINCT",
                                        "INCLUDING",
                                        "INHERITS",
                                        "MATCH PARTIAL",
                                        "NATIONAL CHARACTER",
                                        "NO INHERIT",
                                        "NOT VALID",
                                        "NULLS NOT DISTINCT",
                                        "ON COMMIT",
                                        "OVERLAPS",
                                        "OVERRIDING USER VALUE",
                                        "PARTITION BY",
                                        "PARTITION OF",
                                        "ROWS FROM",
                                        "SEARCH BREADTH",
                                        "SEARCH DEPTH",
                                        "SET GENERATED",
                                        "SET INCREMENT",
                                        "SET SCHEMA",
                                        "TABLESAMPLE",
                                        "TABLESPACE",
                                        "TO HOUR",
                                        "TO MINUTE",
                                        "TO MONTH",
                                        "TO SECOND",
                                        "USING INDEX",
                                        "VACUUM FULL",
                                        "VALIDATE CONSTRAINT",
                                        "VERBOSE",
                                        "WITH CHECK OPTION",
                                        "YEAR TO"};

/// Features that have no words of their own: how their statement starts, what comes just before the place where parsing
/// fails, and what comes there.
struct Shape {
  std::string_view feature;
  std::string_view start;
  std::string_view before;
  std::string_view at;
};

constexpr Shape shapes[] = {
    {"a column that holds an array", "CREATE ", "", "["},
    {"a column that holds an array", "ALTER ", "", "["},
    {"a column that holds an array", "CREATE ", "", "ARRAY "},
    {"an array of more than one dimension", "", "", "["},
    {"a JSON operator", "", "- ", ">"},
    {"SELECT INTO, which CREATE TABLE AS replaces,", "SELECT ", "", "INTO "},
    {"an empty select list", "", "SELECT ", "FROM "},

    {"CYCLE", "WITH ", ") ", "CYCLE "},
    {"an option of a view", "CREATE VIEW ", "", "WITH ( "},
    {"a storage parameter in this place", "CREATE ", "", "WITH ( "},
    {"a column's collation", "CREATE ", "", "COLLATE "},
    {"CREATE TABLE LIKE", "CREATE ", "( ", "LIKE "},
    {"a table of no columns", "CREATE TABLE ", "( ", ") "},
    {"a generated column", "", "ALWAYS AS ", "( "},
    {"ON CONFLICT for a partial index", "INSERT ", ") ", "WHERE "},
    {"ORDER BY with USING", "SELECT ", "", "USING <"},
    {"ORDER BY with USING", "SELECT ", "", "USING >"},
    {"this operator", "", "", "@"},
    {"this operator", "", "| ", "/"},
    {"this operator", "", "& ", "&"},
    {"ANALYZE of chosen columns", "ANALYZE ", "", "( "},
    {"renaming a view's column", "ALTER VIEW ", "RENAME ", ""},
    {"COPY with WHERE", "COPY ", "", "WHERE "},
    {"COPY of a change", "COPY ( ", "COPY ( ", ""},
    {"a statement inside CREATE SCHEMA", "CREATE SCHEMA ", "", "CREATE "},

    {"a field of a row", "", ") ", ". "},
    {"a field of a row", "", ") . ", "* "},

    {"a trigger that calls a function, in place of statements,", "CREATE TRIGGER ", "", "EXECUTE "},
    {"a trigger for each statement", "CREATE TRIGGER ", "EACH ", "STATEMENT "},
    {"a trigger INSTEAD OF its event", "CREATE TRIGGER ", "", "INSTEAD "},
    {"REFERENCING", "CREATE TRIGGER ", "", "REFERENCING "},
    {"CREATE OR REPLACE TRIGGER", "CREATE OR REPLACE TRIGGER ", "", ""},
    {"ALTER TRIGGER", "ALTER TRIGGER ", "", ""},
    {"a privilege on a database", "", "ON DATABASE ", ""},
    {"a named argument", "", "= ", ">"},
};

constexpr std::string_view function_families[] = {
    "array",      "current_",  "hashtext",     "int4range",    "int8range", "json",    "normalize",
    "pg_",        "point",     "regexp_match", "regexp_split", "row_to_",   "setseed", "statement_timestamp",
    "string_to_", "timeofday", "to_ascii",     "to_json",      "to_reg",    "to_ts",   "ts_",
    "txid_",      "unistr",    "xml"};

/// In upper case, with one space after each word or sign.
std::string spaced(std::string_view text) {
  const auto is_in_word = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
  std::string words;
  for (const char c : ascii_upper(text)) {
    if (!words.empty() && words.back() != ' ' && !(is_in_word(c) && is_in_word(words.back()))) words += ' ';
    if (!is_blank(c)) words += c;
  }
  return words.ends_with(' ') ? words : words + ' ';
}

[[noreturn]] void refuse(std::string_view feature, TextOffset offset) {
  throw Error(sqlstate::not_supported, "{} is not supported", feature).at(offset);
}

void refuse_by_start(const std::string& start, TextOffset offset) {
  for (const std::string_view verb : verbs) {
    if (start.starts_with(spaced(verb))) refuse(verb, offset);
  }
  for (const std::string_view verb : {"CREATE", "CREATE OR REPLACE", "ALTER", "DROP", "COMMENT ON"}) {
    for (const std::string_view object : objects) {
      if (start.starts_with(fmt::format("{} {} ", verb, object))) refuse(fmt::format("{} {}", verb, object), offset);
    }
  }
}

}  // namespace

void refuse_if_unsupported(const StatementText& statement, TextOffset error_offset) {
  constexpr std::size_t reach = 100;
  const std::string_view text = statement.text;
  const std::size_t at = std::min(error_offset - statement.offset, text.size());
  const std::string start = spaced(text.substr(0, reach));
  const std::string before = ' ' + spaced(text.substr(at - std::min(at, reach), std::min(at, reach)));
  const std::string after = spaced(text.substr(at, reach));
  refuse_by_start(start, statement.offset);
  if (after.starts_with(": ") && before.rfind('[') + 1 > before.rfind(']') + 1)
    refuse("a slice of an array", error_offset);
  for (const Shape& shape : shapes) {
    if (start.starts_with(shape.start) && before.ends_with(shape.before) && after.starts_with(shape.at))
      refuse(shape.feature, error_offset);
  }
  // A clause's first word may have passed for a name, so one that ends just before the place counts too.
  const std::string both = before + after;
  for (const std::string_view clause : clauses) {
    const std::string words = ' ' + spaced(clause);
    if (both.find(words, before.size() - std::min(before.size(), words.size())) < before.size())
      refuse(clause, error_offset);
  }
}

void refuse_if_unsupported(std::string_view function) {
  if (std::ranges::any_of(function_families, [&](std::string_view family) { return function.starts_with(family); })) {
    throw Error(sqlstate::not_supported, "the function {} is not supported", function);
  }
}

}  // namespace preci::relational
