#include <algorithm>
#include <deque>
#include <set>

#include "base/names.h"
#include "base/text.h"
#include "tools/transfer/field.h"
#include "tools/transfer/loader.h"
#include "tools/transfer/readers.h"
#include "tools/transfer/transfer.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

bool is_json(TextFile& file, const Options& options) {
  if (const auto format = format_of(options)) return format == Format::json || format == Format::json_lines;
  file.rewind();
  const std::string_view start = trim(file.peek());
  return start.starts_with('{') || (start.starts_with('[') && trim(start.substr(1)).find_first_of("{]") == 0);
}

/// A column of the file that is loaded.
struct Target {
  std::size_t cell = 0;
  const Field* field = nullptr;
  std::uint32_t number = 0;  ///< In the relation.
};

class Importer {
 public:
  Importer(api::Port& database, TextFile& file, const Options& options, interfaces::Output& output)
      : database_(database), file_(file), options_(options), output_(output), name_(sql_name(options.relation)) {}

  void run(Telling telling) {
    const auto report = [&](const char* doing) {
      file_.on_reading = [=](std::uint64_t line) { telling(fmt::format("{}, at line {}", doing, line)); };
    };
    const bool exists = open();
    read_heading();
    report("looking through the file");
    survey(exists);
    report("loading");
    const std::vector<std::string> remarks = settle();
    ask(database_, {Verb::begin});
    try {
      exists ? tell(remarks) : create(remarks);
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
      for (const interfaces::ResultColumn& column : columns_) column_names_.push_back(column.name);
      return true;
    } catch (const Error& error) {
      if (error.state() != sqlstate::unknown_relation) throw;
      return false;
    }
  }

  void read_heading() {
    if (!is_json(file_, options_)) return void(records_ = csv_records(file_, options_, column_names_, output_));
    if (options_.separator || options_.header_line || options_.null_word || options_.is_raw)
      throw Error(sqlstate::invalid_parameter, "--separator, --header, --null and --raw are not for JSON");
    records_ = json_records(file_);
  }

  std::uint32_t column_of(const std::string& heading) {
    const std::optional<std::size_t> column = column_for(heading, column_names_);
    if (!column) {
      throw Error(sqlstate::unknown_column, "{} has the column \"{}\", and {} has none of that name", file_.name(),
                  abbreviate(heading), name_)
          .hint(suggest(column_name(heading), column_names_));
    }
    if (std::ranges::count(targets_, *column, &Target::number) > 0)
      throw Error(sqlstate::duplicate_column, "{} has two columns for \"{}\"", file_.name(), column_names_[*column]);
    return static_cast<std::uint32_t>(*column);
  }

  /// A column with no heading is kept only if it turns out to have values.
  void add_fields(bool exists) {
    for (std::size_t cell = fields_.size(); cell < records_->names.size(); ++cell) {
      const std::string& heading = records_->names[cell];
      const bool is_known = exists && !heading.empty();
      const std::uint32_t number = is_known ? column_of(heading) : 0;
      fields_.emplace_back(heading, is_known ? std::optional(columns_[number].type) : std::nullopt, options_);
      if (is_known) targets_.push_back({cell, &fields_.back(), number});
    }
  }

  /// Reads the whole file, since its last row may settle how the first is meant.
  void survey(bool exists) {
    add_fields(exists);
    records_->rewind();
    for (Record record; records_->next(record);) {
      add_fields(exists);
      for (std::size_t i = 0; !record.fault && i < fields_.size(); ++i)
        fields_[i].observe(record.cells[i], record.line);
      if (record.fault && !first_fault_)
        first_fault_ = Error(record.fault->state(), "{}, line {}: {}", file_.name(), record.line, record.fault->what());
    }
    if (fields_.empty() && first_fault_) throw Error(*first_fault_);
    for (std::size_t cell = 0; cell < fields_.size(); ++cell) {
      const Field& field = fields_[cell];
      if (field.heading().empty() && field.is_empty()) continue;
      if (exists && field.heading().empty())
        throw Error(sqlstate::unknown_column, "column {} of {} has values, and no heading", cell + 1, file_.name());
      if (!exists) targets_.push_back({cell, &field, static_cast<std::uint32_t>(targets_.size())});
    }
    std::ranges::sort(targets_, {}, &Target::number);
  }

  /// Returns a remark for each target.
  std::vector<std::string> settle() {
    Field::Context context{options_, file_.name(), records_->suggests_decimal_comma};
    for (Field& field : fields_) field.settle_type(context);
    std::vector<std::string> remarks;
    for (const Target& target : targets_) remarks.push_back(fields_[target.cell].settle_spelling(context));
    return remarks;
  }

  void tell(const std::vector<std::string>& remarks) {
    for (std::size_t i = 0; i < remarks.size(); ++i) {
      if (!remarks[i].empty())
        output_.notice(fmt::format("\"{}\" is read {}", column_names_[targets_[i].number], remarks[i]));
    }
    std::erase_if(targets_, [&](const Target& target) { return is_set_by_system(target); });
  }

  /// Such as a time attribute, which an export has. Any other column that cannot be given a value is an error.
  bool is_set_by_system(const Target& target) {
    if (target.field->type().family() != Family::time) return false;
    try {
      ask(database_,
          {.verb = Verb::append, .handle = handle_, .number = 1, .rows = {{target.number}, {target.field->type()}}});
      ask(database_, {Verb::flush, handle_});
      return false;
    } catch (const Error& error) {
      if (error.state() != sqlstate::generated_always) throw;
      output_.warning(fmt::format("\"{}\" is set by the system, so its values in the file are passed over",
                                  column_names_[target.number]));
      return true;
    }
  }

  void create(const std::vector<std::string>& remarks) {
    if (targets_.empty())
      throw Error(sqlstate::bad_copy_format, "{} has no columns to make {} from", file_.name(), name_);
    std::set<std::string> taken;
    std::vector<std::string> definitions;
    for (const Target& target : targets_) {
      std::string stem = column_name(target.field->heading());
      if (stem.empty()) stem = fmt::format("column_{}", target.cell + 1);
      std::string name = stem;
      for (int number = 2; !taken.insert(name).second; ++number) name = fmt::format("{}_{}", stem, number);
      definitions.push_back(quote(name, '"') + ' ' + target.field->type().name());
      const std::string& remark = remarks[target.number];
      created_.push_back(
          fmt::format("  {} {}{}{}", name, target.field->type().name(), remark.empty() ? "" : ", read ", remark));
    }
    ask(database_, {.verb = Verb::run,
                    .name = "sql",
                    .text = fmt::format("CREATE TABLE {} ({})", name_, join(definitions, ", "))});
    open();
  }

  /// The rejects alone may not show how their values are meant.
  std::string options_to_repeat() const {
    std::set<std::string> needed;
    for (const Field& field : fields_) needed.emplace(field.option());
    needed.erase("");
    return needed.empty() ? "" : "; import that with " + join(std::vector(needed.begin(), needed.end()), " and ");
  }

  Row convert(const Record& record) const {
    Row values;
    values.reserve(targets_.size());
    for (const Target& target : targets_) {
      try {
        values.push_back(target.field->value(record.cells[target.cell]));
      } catch (const Error& misfit) {
        throw Error(misfit.state(), ", column {} (\"{}\"): {}", target.cell + 1, abbreviate(target.field->heading()),
                    misfit.what())
            .hint(misfit.advice());
      }
    }
    return values;
  }

  void load() {
    api::Rows shape;
    for (const Target& target : targets_)
      shape.fields.push_back(target.number), shape.types.push_back(target.field->type());
    Loader loader(database_, {handle_, shape, [this](const Record& record) { return convert(record); }}, *records_,
                  file_.name(), options_.rejects);
    loader.load();
    ask(database_, {Verb::commit});
    if (!created_.empty()) output_.notice(fmt::format("created {}, with the columns", name_));
    for (const std::string& line : created_) output_.notice(line);
    loader.report(output_, name_, options_to_repeat());
  }

  api::Port& database_;
  TextFile& file_;
  const Options& options_;
  interfaces::Output& output_;
  std::string name_;
  api::Handle handle_ = 0;
  api::Columns columns_;
  std::vector<std::string> column_names_;
  std::unique_ptr<Records> records_;
  std::deque<Field> fields_;
  std::vector<Target> targets_;
  std::optional<Error> first_fault_;
  std::vector<std::string> created_;
};

}  // namespace

bool is_data_set(TextFile& file, const Options& options) {
  if (format_of(options)) return false;
  file.rewind();
  const std::string start = '\n' + ascii_lower(file.peek());
  return start.find("\ngroup:") != start.npos && start.find('=') != start.npos;
}

void import_table(api::Port& database, TextFile& file, const Options& options, interfaces::Output& output,
                  Telling tell) {
  if (options.has_set_keys) throw Error(sqlstate::invalid_parameter, "--set-keys is only for --format fixed");
  if (!file.notice().empty()) output.notice(file.notice());
  Importer(database, file, options, output).run(tell);
}

}  // namespace preci::transfer
