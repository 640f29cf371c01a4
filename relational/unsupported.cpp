#include "relational/unsupported.h"

#include <algorithm>

#include "base/text.h"

namespace preci::relational {
namespace {

/// How statements begin.
constexpr std::string_view statements[] = {
    "ANALYZE",           "CALL",        "COMMENT ON",    "CREATE DOMAIN",   "CREATE EXTENSION", "CREATE FUNCTION",
    "CREATE OR REPLACE", "CREATE ROLE", "CREATE SCHEMA", "CREATE SEQUENCE", "CREATE TRIGGER",   "CREATE UNLOGGED",
    "DISCARD",           "EXECUTE",     "LISTEN",        "NOTIFY",          "SET CONSTRAINTS",  "SET ROLE",
    "CREATE TYPE",       "CREATE USER", "CREATE VIEW",   "DROP SCHEMA",     "DROP SEQUENCE",    "DROP VIEW",
    "EXPLAIN ANALYZE",   "GRANT",       "MERGE",         "PREPARE",         "REVOKE",           "SELECT DISTINCT ON",
    "TRUNCATE",          "VACUUM",      "WITH"};

/// Clauses, by the words at which parsing fails.
constexpr std::string_view clauses[] = {
    "CHECK", "COLLATE",   "DEFERRABLE", "GENERATED", "NULLS FIRST", "NULLS LAST", "LATERAL", "ON COMMIT", "ON CONFLICT",
    "OVER",  "RETURNING", "TO HOUR",    "TO MINUTE", "TO MONTH",    "TO SECOND",  "WINDOW",  "WITH"};

/// The first few words, in upper case, each followed by one space.
std::string leading_words(std::string_view text) {
  std::string words;
  for (const char c : ascii_upper(text.substr(0, 200))) {
    if (!is_letter(c) && !is_blank(c) && c != '_') break;
    if (!is_blank(c) || !words.ends_with(' ')) words += is_blank(c) ? ' ' : c;
  }
  return words + ' ';
}

void refuse_any(std::span<const std::string_view> features, std::string_view text, TextOffset offset) {
  const std::string words = leading_words(text);
  for (const std::string_view feature : features) {
    if (words.starts_with(std::string(feature) + ' '))
      throw Error(sqlstate::not_supported, "{} is not supported", feature).at(offset);
  }
}

}  // namespace

void refuse_if_unsupported(const StatementText& statement, TextOffset error_offset) {
  refuse_any(statements, statement.text, statement.offset);
  const std::size_t at = std::min(error_offset - statement.offset, statement.text.size());
  refuse_any(clauses, std::string_view(statement.text).substr(at), error_offset);
  const std::string before = ascii_upper(trim(std::string_view(statement.text).substr(0, at)));
  if (before.ends_with("FILTER")) throw Error(sqlstate::not_supported, "FILTER is not supported").at(error_offset);
  if (before.ends_with("PUBLIC"))
    throw Error(sqlstate::not_supported, "a name with a schema before it is not supported").at(error_offset);
}

}  // namespace preci::relational
