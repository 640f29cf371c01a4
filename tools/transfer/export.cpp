
#include "base/support/text.h"
#include "base/text/csv.h"
#include "base/values/cast.h"
#include "base/values/json.h"
#include "tools/transfer/files/database.h"
#include "tools/transfer/files/output_file.h"
#include "tools/transfer/transfer.h"
#include "tools/transfer/values/csv_cells.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

/// A text is written without the blanks that pad it.
Type unpadded(Type type) {
  return type.is_text() ? Type{TypeId::text} : type;
}

constexpr JsonLayout json_array{.opening = "[", .before_first_row = "\n", .between_rows = ",\n", .closing = "\n]\n"};
constexpr JsonLayout json_lines{.after_each_row = "\n"};

/// Turns rows into the text of a file. Each call appends to `text`.
class ExportWriter {
 public:
  ExportWriter(const api::Columns& columns, FileFormat format, bool is_raw)
      : columns_(columns),
        dialect_{.style = CsvStyle::spreadsheet, .separator = format == FileFormat::tsv ? '\t' : ','},
        is_raw_(is_raw) {
    if (!is_json(format)) return;
    json_.emplace(format == FileFormat::json ? json_array : json_lines);
    for (const interfaces::ResultColumn& column : columns) json_->add_column(column.name, unpadded(column.type));
  }

  void begin(std::string& text) {
    if (json_) {
      json_->begin(text);
    } else {
      append_csv_row(text, dialect_, columns_.size(),
                     [&](std::size_t i) { return std::optional(guarded(columns_[i].name)); });
    }
  }

  void add_row(const Row& row, std::string& text) {
    if (json_) {
      json_->add_row(row, text);
    } else {
      append_csv_row(text, dialect_, row.size(),
                     [&](std::size_t i) { return field(row[i], unpadded(columns_[i].type)); });
    }
  }

  void finish(std::string& text) const {
    if (json_) json_->finish(text);
  }

  bool has_guarded() const { return has_guarded_; }

 private:
  std::string guarded(std::string text) {
    if (is_raw_ || !needs_guard(text)) return text;
    has_guarded_ = true;
    return guard_sign + text;
  }

  std::optional<std::string> field(const Value& value, Type type) {
    if (value.is_null()) return std::nullopt;
    if (type.id == TypeId::boolean) return value.integer() != 0 ? "true" : "false";
    std::string text = format_value(value, type);
    if (type.family() == Family::number && is_digit(text.back())) return text;
    return guarded(std::move(text));
  }

  const api::Columns& columns_;
  CsvDialect dialect_;
  std::optional<JsonRowWriter> json_;
  bool is_raw_;
  bool has_guarded_ = false;
};

}  // namespace

void export_table(api::Port& database, const TransferOptions& options, interfaces::Output& output,
                  ProgressCallback tell) {
  const std::optional<FileFormat> format =
      options.file == "-" ? options.format.value_or(FileFormat::csv) : format_of(options);
  if (!format) {
    throw Error(sqlstate::not_supported, "the extension of \"{}\" does not say what to write", options.file)
        .hint("It may be .csv, .tsv, .json or .jsonl; or give --format.");
  }
  require_options_apply(options, *format);
  if (format == FileFormat::fixed) return export_records(database, options, tell);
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
  ExportWriter writer(columns, *format, options.is_raw);
  std::string text;
  writer.begin(text);
  for (std::uint64_t rows = 0;;) {
    for (const Row& row : answer.rows.values) writer.add_row(row, text);
    file.write(text);
    text.clear();
    if (!answer.has_more) break;
    rows += answer.rows.values.size();
    tell(fmt::format("exporting, at row {}", rows));
    answer = ask(database, {.verb = Verb::fetch, .handle = source});
  }
  writer.finish(text);
  file.write(text);
  const bool is_marked = file.mark({.format = *format, .is_guarded = writer.has_guarded()});
  file.finish();
  if (writer.has_guarded() && !is_marked)
    output.notice("texts that a spreadsheet would run have an apostrophe before them; import --guarded takes it off");
}

}  // namespace preci::transfer
