// The targets that need no database, and so take thousands of inputs a second. Where the product can write what it has
// read, they also check that the writing reads back the same.

#include "algebra/parser/script.h"
#include "base/text/csv.h"
#include "base/text/source.h"
#include "base/values/cast.h"
#include "codasyl/ddl/ddl_syntax.h"
#include "codasyl/parser/parser.h"
#include "query/patterns/regex.h"
#include "relational/parser/parser.h"
#include "schema/dictionary/dictionary.h"
#include "schema/languages/global_language.h"
#include "tests/fuzz/targets.h"

namespace preci::testing {
namespace {

/// Decodes the bytes as a script's, and gives them to `read`.
template <void (*read)(const SourceText&)>
bool reading(std::string_view bytes) {
  try {
    const SourceText source("input", std::string(bytes));
    source.translating([&] { read(source); });
    return true;
  } catch (const Error& refusal) {
    return refusal.report().empty();
  }
}

void parse_sql(const SourceText& source) {
  relational::Script script(source.text());
  while (const auto statement = script.next()) relational::parse_statement(*statement);
}

void parse_algebra(const SourceText& source) {
  algebra::Script script(source.text());
  while (script.next()) continue;
}

void parse_codasyl(const SourceText& source) {
  codasyl::parse_program(source.text());
}

void parse_idms_ddl(const SourceText& source) {
  codasyl::parse_ddl(source.text());
}

void compile_schema(const SourceText& source) {
  schema::Dictionary dictionary;
  schema::compile_global_schema(source, dictionary);
}

using CsvRow = std::vector<std::optional<std::string>>;

CsvRow read_csv_row(const std::string& line, const CsvDialect& dialect) {
  using FieldForm = CsvRowReader::FieldForm;
  const auto no_more_lines = [] { return false; };
  CsvRow row;
  for (CsvRowReader reader(dialect, line, no_more_lines); reader.has_field();) {
    std::string text;
    const FieldForm form = reader.read_field(text);
    if (form == FieldForm::unclosed_quote) throw Error(sqlstate::syntax_error, "a quote is not closed");
    row.push_back(form == FieldForm::null ? std::nullopt : std::optional(text));
  }
  return row;
}

void rewrite_csv_row(const SourceText& source) {
  for (const CsvStyle style : {CsvStyle::postgresql, CsvStyle::spreadsheet}) {
    const CsvDialect dialect{.style = style};
    const CsvRow row = read_csv_row(std::string(source.text()), dialect);
    std::string written;
    append_csv_row(written, dialect, row.size(), [&](std::size_t field) { return row[field]; });
    PRECI_ASSERT(read_csv_row(written, dialect) == row);
  }
}

/// Reads the text as each type that will take it.
void rewrite_value(const SourceText& source) {
  using enum TypeId;
  const auto read = [](std::string_view spelling, Type type) {
    return cast(Value(std::string(spelling)), {text}, type, CastMode::explicit_cast);
  };
  bool is_a_value = false;
  for (const TypeId id :
       {boolean, bigint, numeric, real, double_precision, date, timestamp, timestamp_with_zone, time, interval, uuid}) {
    Value value;
    try {
      value = read(source.text(), {id});
    } catch (const Error&) {
      continue;
    }
    is_a_value = true;
    const std::string written = format_value(value, {id});
    try {
      PRECI_ASSERT(format_value(read(written, {id}), {id}) == written);
    } catch (const Error&) {
      PRECI_ASSERT(!"a value that was written cannot be read");
    }
  }
  if (!is_a_value) throw Error(sqlstate::syntax_error, "this is no value");
}

/// The first line is the pattern, and the rest is searched.
void search_by_regex(const SourceText& source) {
  const std::string_view pattern = source.text().substr(0, source.text().find('\n'));
  query::Regex(pattern, {}).is_found_in(source.text().substr(pattern.size()));
}

constexpr FuzzTarget targets_with_no_database[] = {
    {"sql_syntax", reading<parse_sql>},         {"algebra_syntax", reading<parse_algebra>},
    {"codasyl_syntax", reading<parse_codasyl>}, {"ddl_syntax", reading<parse_idms_ddl>},
    {"schema_syntax", reading<compile_schema>}, {"csv_row", reading<rewrite_csv_row>},
    {"value", reading<rewrite_value>},          {"regex", reading<search_by_regex>},
};

}  // namespace

std::span<const FuzzTarget> reader_targets() {
  return targets_with_no_database;
}

}  // namespace preci::testing
