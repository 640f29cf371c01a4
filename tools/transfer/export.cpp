#include <algorithm>
#include <utility>

#include "base/support/text.h"
#include "base/values/cast.h"
#include "base/values/json.h"
#include "tools/transfer/files/database.h"
#include "tools/transfer/files/output_file.h"
#include "tools/transfer/transfer.h"
#include "tools/transfer/values/csv.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

/// A text is written without the blanks that pad it.
Type unpadded(Type type) {
  return type.is_text() ? Type{TypeId::text} : type;
}

class RowWriter {
 public:
  RowWriter(const api::Columns& columns, Format format, bool is_raw)
      : columns_(columns), format_(format), is_raw_(is_raw) {}

  std::string opening() {
    if (is_json(format_)) return format_ == Format::json ? "[" : "";
    std::vector<std::string> names;
    for (const interfaces::ResultColumn& column : columns_) names.push_back(text_field(column.name));
    return join(names, separator()) + '\n';
  }

  std::string line(const Row& row) {
    std::vector<std::string> fields;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const Type type = unpadded(columns_[i].type);
      fields.push_back(is_json(format_) ? json_string(columns_[i].name) + ": " + json_value(row[i], type)
                                        : field(row[i], type));
    }
    if (format_ == Format::json)
      return fmt::format("{}{{{}}}", std::exchange(has_rows_, true) ? ",\n" : "\n", join(fields, ", "));
    if (is_json(format_)) return fmt::format("{{{}}}\n", join(fields, ", "));
    if (!fields.empty() && std::ranges::all_of(row, &Value::is_null)) fields.front() = null_field;
    return join(fields, separator()) + '\n';
  }

  std::string_view closing() const { return format_ == Format::json ? "\n]\n" : ""; }
  bool has_guarded() const { return has_guarded_; }

 private:
  std::string_view separator() const { return format_ == Format::tsv ? "\t" : ","; }

  std::string text_field(const std::string& text) {
    if (is_raw_ || !needs_guard(text)) return csv_field(text);
    has_guarded_ = true;
    return csv_field(guard_sign + text);
  }

  std::string field(const Value& value, Type type) {
    if (value.is_null()) return {};
    if (type.id == TypeId::boolean) return value.integer() != 0 ? "true" : "false";
    std::string text = format_value(value, type);
    if (type.family() == Family::number && is_digit(text.back())) return text;
    return text_field(text);
  }

  const api::Columns& columns_;
  Format format_;
  bool is_raw_;
  bool has_rows_ = false;
  bool has_guarded_ = false;
};

}  // namespace

void export_table(api::Port& database, const Options& options, interfaces::Output& output, Telling tell) {
  const std::optional<Format> format = options.file == "-" ? options.format.value_or(Format::csv) : format_of(options);
  if (!format) {
    throw Error(sqlstate::not_supported, "the extension of \"{}\" does not say what to write", options.file)
        .hint("It may be .csv, .tsv, .json or .jsonl; or give --format.");
  }
  require_options_apply(options, *format);
  if (format == Format::fixed) return export_records(database, options, tell);
  if (!options.encoding.empty())
    throw Error(sqlstate::invalid_parameter, "export has --encoding only with --format fixed");
  const api::Answer query =
      ask(database, {.verb = Verb::prepare, .name = "sql", .text = "SELECT * FROM " + sql_name(options.relation)});
  OutputFile file(options.file);
  // A table with ordered sets comes in an order that import keeps.
  api::Answer answer = ask(database, {.verb = Verb::unload_rows, .name = sql_name(options.relation)});
  const api::Handle source = answer.handle != 0 ? answer.handle : query.handle;
  if (source == query.handle)
    answer = ask(database, {.verb = Verb::execute, .handle = source, .rows = {.values = {Row()}}});
  const api::Columns columns = answer.columns.value_or(*query.columns);
  RowWriter writer(columns, *format, options.is_raw);
  file.write(writer.opening());
  for (std::uint64_t rows = 0;;) {
    for (const Row& row : answer.rows.values) file.write(writer.line(row));
    if (!answer.has_more) break;
    tell(fmt::format("exporting, at row {}", rows += answer.rows.values.size()));
    answer = ask(database, {Verb::fetch, source});
  }
  file.write(writer.closing());
  const bool is_marked = file.mark({.format = *format, .is_guarded = writer.has_guarded()});
  file.finish();
  if (writer.has_guarded() && !is_marked)
    output.notice("texts that a spreadsheet would run have an apostrophe before them; import --guarded takes it off");
}

}  // namespace preci::transfer
