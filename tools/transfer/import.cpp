#include <algorithm>
#include <deque>
#include <set>

#include "base/support/text.h"
#include "base/text/names.h"
#include "tools/transfer/loader.h"
#include "tools/transfer/readers/readers.h"
#include "tools/transfer/screening/row_screen.h"
#include "tools/transfer/transfer.h"
#include "tools/transfer/values/column_profile.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

FileFormat format_by_content(TextFile& file) {
  file.rewind();
  const std::string_view start = trim(file.peek());
  const bool is_array = start.starts_with('[') && trim(start.substr(1)).find_first_of("{]") == 0;
  return start.starts_with('{') || is_array ? FileFormat::json : FileFormat::csv;
}

/// A column of the file that is loaded.
struct LoadedColumn {
  std::size_t cell = 0;
  const ColumnProfile* field = nullptr;
  std::uint32_t number = 0;  ///< In the relation.
};

class Importer {
 public:
  Importer(api::Port& database, TextFile& file, const TransferOptions& options, interfaces::Output& output)
      : database_(database), file_(file), options_(options), output_(output), name_(sql_name(options.relation)) {}

  void run(FileFormat format, ProgressCallback telling) {
    const auto report = [&](const char* doing) {
      file_.on_reading = [=](std::uint64_t line) { telling(fmt::format("{}, at line {}", doing, line)); };
    };
    exists_ = open();
    map_.emplace(options_, file_.name(), name_, columns_);
    records_ = is_json(format) ? json_records(file_, options_, names_of(columns_))
                               : csv_records(file_, options_, names_of(columns_), output_);
    report("looking through the file");
    survey();
    choose_targets();
    settle();
    report("loading");
    ask(database_, {Verb::begin});
    try {
      if (exists_) {
        tell_remarks();
        std::erase_if(targets_, [&](const LoadedColumn& target) { return is_set_by_system(target); });
      } else {
        create();
      }
      load();
    } catch (...) {
      database_.perform({Verb::roll_back});
      throw;
    }
  }

 private:
  /// False if there is no such relation.
  bool open() {
    try {
      const api::Answer answer = ask(database_, {.verb = Verb::open_record, .name = name_});
      handle_ = answer.handle;
      columns_ = *answer.columns;
      return true;
    } catch (const Error& error) {
      if (error.state() != sqlstate::unknown_relation) throw;
      return false;
    }
  }

  void add_fields(std::uint64_t line) {
    if (map_->entries().size() < records_->names.size()) map_->extend(records_->names, line);
    while (fields_.size() < map_->entries().size()) fields_.emplace_back(map_->entries()[fields_.size()], options_);
  }

  std::optional<RowScreen> make_screen() const {
    if (!records_->can_skip || options_.is_export) return std::nullopt;
    RowScreen::TableOutline table{.is_header_sure = exists_ || options_.header_line.has_value()};
    if (options_.header_line != 0U) table.headings = records_->names;
    for (const ColumnMap::MappedColumn& entry : map_->entries())
      table.is_text.push_back(entry.type && entry.type->is_text());
    return RowScreen(table, options_.kept_lines);
  }

  /// Reads the whole file, since its last row may settle how the first is meant. If some lines turn out to be no rows,
  /// it does so once more, so that they have no say in the columns' types.
  void survey() {
    add_fields(records_->header_line);
    std::optional<RowScreen> screen = make_screen();
    observe_rows(screen ? &*screen : nullptr);
    map_->require_options_used();
    if (screen) suspects_ = screen->finish();
    suspects_.require_one_header(file_.name());
    if (options_.rejects.empty() && !suspects_.doubtful().empty())
      suspects_.require_no_doubt(describe_place(suspects_.first_doubtful()));
    if (suspects_.empty()) return;
    if (!suspects_.repeated_headers().empty())
      output_.notice(fmt::format("the header is repeated, and is passed over, in line {}",
                                 abbreviate(suspects_.repeated_headers().text())));
    records_->passed_over = suspects_.repeated_headers();
    fields_.clear();
    add_fields(records_->header_line);
    observe_rows(nullptr);
  }

  /// For a message, from a number such as --skip takes.
  std::string describe_place(std::uint64_t place) {
    records_->rewind();
    for (InputRecord record; records_->next(record) && record.object > 0;) {
      if (record.object == place) return fmt::format("{}, line {}, object {}", file_.name(), record.line, place);
    }
    return fmt::format("{}, line {}", file_.name(), place);
  }

  void observe_rows(RowScreen* screen) {
    records_->rewind();
    for (InputRecord record; records_->next(record);) {
      add_fields(record.line);
      if (screen != nullptr) screen->observe(record);
      if (record.fault && !first_fault_)
        first_fault_ = Error(record.fault->state(), "{}, line {}: {}", file_.name(), record.line, record.fault->what());
      if (record.fault || suspects_.doubtful().contains(record.place().first)) continue;
      auto cell = record.cells.begin();
      for (ColumnProfile& field : fields_) field.observe(*cell++, record.line);
    }
    if (fields_.empty() && first_fault_) throw Error(*first_fault_);
  }

  /// A column with no heading is kept only if it turns out to have values.
  void choose_targets() {
    for (std::size_t cell = 0; cell < fields_.size(); ++cell) {
      const ColumnMap::MappedColumn& entry = map_->entries()[cell];
      const bool is_unnamed = entry.heading.empty() && entry.given_name.empty();
      if (entry.is_left_out || (is_unnamed && !entry.type && fields_[cell].is_empty())) continue;
      if (exists_ && !entry.number) {
        throw Error(sqlstate::unknown_column, "{}, line {}: column {} has values, and no heading", file_.name(),
                    records_->header_line, cell + 1)
            .hint(fmt::format("Give --column {0}=NAME to say where it goes, or --column {0}= to leave it out.",
                              cell + 1));
      }
      targets_.push_back({cell, &fields_[cell], entry.number.value_or(static_cast<std::uint32_t>(targets_.size()))});
    }
    std::ranges::sort(targets_, {}, &LoadedColumn::number);
  }

  void settle() {
    FileEvidence evidence{.convention = records_->convention};
    for (ColumnProfile& field : fields_) field.testify(evidence);
    for (const LoadedColumn& target : targets_) fields_[target.cell].settle(evidence, file_.name());
  }

  void tell_remarks() {
    for (const LoadedColumn& target : targets_) {
      if (!target.field->remark().empty())
        output_.notice(fmt::format("\"{}\" is read {}", columns_[target.number].name, target.field->remark()));
    }
  }

  /// Such as a time attribute, which an export has. Any other column that cannot be given a value is an error.
  bool is_set_by_system(const LoadedColumn& target) {
    if (target.field->type().family() != Family::time) return false;
    try {
      ask(database_,
          {.verb = Verb::append, .handle = handle_, .number = 1, .rows = {{target.number}, {target.field->type()}}});
      ask(database_, {.verb = Verb::flush, .handle = handle_});
      return false;
    } catch (const Error& error) {
      if (error.state() != sqlstate::generated_always) throw;
      output_.warning(fmt::format("\"{}\" is set by the system, so its values in the file are passed over",
                                  columns_[target.number].name));
      return true;
    }
  }

  /// Of all the file's columns, for a new relation.
  std::vector<std::string> new_names() const {
    std::vector<std::string> headings;
    for (const ColumnMap::MappedColumn& entry : map_->entries()) {
      if (entry.is_left_out) {
        headings.emplace_back();
      } else {
        headings.push_back(entry.given_name.empty() ? entry.heading : entry.given_name);
      }
    }
    std::vector<std::string> names = distinct_names(headings);
    for (std::size_t i = 0; i < names.size(); ++i) {
      const std::string& given = map_->entries()[i].given_name;
      if (!given.empty() && names[i] != column_name(given))
        throw Error(sqlstate::duplicate_column, "--column cannot name a column \"{}\": that is taken, or is no name",
                    abbreviate(given));
    }
    return names;
  }

  void create() {
    if (targets_.empty())
      throw Error(sqlstate::bad_copy_format, "{} has no columns to make {} from", file_.name(), name_);
    const std::vector<std::string> names = new_names();
    std::vector<std::string> definitions;
    for (const LoadedColumn& target : targets_) {
      const std::string& name = names[target.cell];
      const std::string type = target.field->type().name();
      const std::string& remark = target.field->remark();
      definitions.push_back(quote(name, '"') + ' ' + type);
      created_.push_back(fmt::format("  {} {}{}{}", name, type, remark.empty() ? "" : ", read ", remark));
    }
    ask(database_, {.verb = Verb::run,
                    .name = "sql",
                    .text = fmt::format("CREATE TABLE {} ({})", name_, join(definitions, ", "))});
    open();
  }

  /// The rejects alone may not show how their values are meant.
  std::string options_to_repeat() const {
    std::set<std::string> needed;
    for (const ColumnProfile& field : fields_) needed.emplace(field.option());
    if (options_.is_guarded) needed.emplace("--guarded");
    needed.erase("");
    return needed.empty() ? "" : "; import that with " + join(std::vector(needed.begin(), needed.end()), " and ");
  }

  Row convert(const InputRecord& record) const {
    Row values;
    values.reserve(targets_.size());
    for (const LoadedColumn& target : targets_) {
      try {
        values.push_back(target.field->value(record.cells[target.cell]));
      } catch (const Error& misfit) {
        throw Error(misfit.state(), ", column {} (\"{}\"): {}", target.cell + 1, abbreviate(target.field->heading()),
                    misfit.what())
            .hint(misfit.advice());
      }
    }
    if (suspects_.doubtful().contains(record.place().first)) {
      throw Error(sqlstate::bad_copy_format, ": this looks like {}; --keep would load it",
                  record.is_blank ? "a gap" : "a total, a note or a heading");
    }
    return values;
  }

  void load() {
    api::Rows shape;
    for (const LoadedColumn& target : targets_) {
      shape.fields.push_back(target.number);
      shape.types.push_back(target.field->type());
    }
    Loader loader(database_, {handle_, shape, [this](const InputRecord& record) { return convert(record); }}, *records_,
                  file_.name(), options_.rejects);
    loader.load();
    ask(database_, {Verb::commit});
    if (!created_.empty()) output_.notice(fmt::format("created {}, with the columns", name_));
    for (const std::string& line : created_) output_.notice(line);
    loader.report(output_, name_, options_to_repeat());
  }

  api::Port& database_;
  TextFile& file_;
  const TransferOptions& options_;
  interfaces::Output& output_;
  std::string name_;
  bool exists_ = false;
  api::Handle handle_ = 0;
  api::Columns columns_;
  std::optional<ColumnMap> map_;
  std::unique_ptr<RecordReader> records_;
  std::deque<ColumnProfile> fields_;
  SuspectRows suspects_;
  std::vector<LoadedColumn> targets_;
  std::optional<Error> first_fault_;
  std::vector<std::string> created_;
};

}  // namespace

bool is_data_set(TextFile& file, const TransferOptions& options) {
  if (describes_table(options) || file.export_mark()) return false;
  file.rewind();
  const std::string start = '\n' + ascii_lower(file.peek());
  return start.find("\ngroup:") != start.npos && start.find('=') != start.npos;
}

void import_table(api::Port& database, TextFile& file, const TransferOptions& options, interfaces::Output& output,
                  ProgressCallback tell) {
  TransferOptions completed = options;
  if (file.export_mark()) file.export_mark()->complete(completed);
  const std::optional<FileFormat> stated = format_of(completed);
  const FileFormat format = stated ? *stated : format_by_content(file);
  require_options_apply(options, format);
  if (!file.notice().empty()) output.notice(file.notice());
  Importer(database, file, completed, output).run(format, tell);
}

}  // namespace preci::transfer
