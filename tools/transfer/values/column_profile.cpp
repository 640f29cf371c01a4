#include "tools/transfer/values/column_profile.h"

#include <algorithm>
#include <utility>

#include "tools/transfer/values/csv_cells.h"
#include "tools/transfer/values/spellings.h"

namespace preci::transfer {
namespace {

constexpr std::size_t most_missing_words = 10;

bool is_truth(const InputCell& cell, std::string_view text, const TransferOptions& options) {
  if (cell.kind == InputCell::Kind::string || text.size() > std::string_view("false").size()) return false;
  const std::string word = options.is_export ? std::string(text) : ascii_lower(text);
  return word == "true" || word == "false";
}

}  // namespace

ColumnProfile::ColumnProfile(const ColumnMap::MappedColumn& entry, const TransferOptions& options)
    : heading_(entry.heading),
      handle_(entry.handle),
      infers_(!entry.type),
      options_(options),
      conversion_(options),
      may_be_truth_(infers_),
      may_be_time_(infers_),
      may_be_number_(infers_ || entry.type->family() == Family::number),
      may_be_date_(infers_ || entry.type->family() == Family::time),
      topic_(options.is_export ? HeadingTopic::unknown : topic_of(heading_)),
      numbers_(entry.type, topic_, quantity_of(heading_), options),
      dates_(infers_, topic_, options),
      times_(topic_, options) {
  if (entry.type) conversion_.type = *entry.type;
}

void ColumnProfile::observe(const InputCell& cell, std::uint64_t line) {
  if (cell.kind == InputCell::Kind::null) return;
  if (!guarded_text_ && cell.is_csv() && looks_guarded(cell.text)) guarded_text_.note(cell.text, line);
  if (has_values_ && is_only_text()) return;
  const std::string_view text = stripped(cell.text);
  if (text.empty()) {
    has_empty_text_ |= cell.kind == InputCell::Kind::quoted;
    return;
  }
  if (is_null_word(text, options_)) return;
  if (infers_ && cell.is_csv() && !options_.is_export && !is_digit(text.back()) && is_missing_word(text)) {
    missing_.note(text, line);
    if (missing_words_.size() < most_missing_words) missing_words_.emplace(text);
    return;
  }
  const bool is_first = !std::exchange(has_values_, true);
  has_bare_values_ |= cell.kind == InputCell::Kind::bare;
  may_be_truth_ = may_be_truth_ && is_truth(cell, text, options_);
  may_be_time_ = may_be_time_ && times_.observe(text, line);
  may_be_number_ = may_be_number_ && numbers_.observe(cell, text, line);
  may_be_date_ = may_be_date_ && dates_.observe(text, line);
  if (infers_ && options_.is_export && text.size() != cell.text.size()) become_text("");
  if (!is_first && is_only_text())
    become_text(fmt::format("as text, since line {} has \"{}\"", line, visible(abbreviate(text))));
}

void ColumnProfile::become_text(std::string remark) {
  may_be_truth_ = may_be_time_ = may_be_number_ = may_be_date_ = false;
  remark_ = std::move(remark);
}

void ColumnProfile::testify(FileEvidence& file) {
  if (infers_ && !has_values_) become_text("");
  // Where values go without quotes, "" is a text. Where all have them, it is how the file says NULL.
  if (infers_ && has_empty_text_ && has_bare_values_ && !is_only_text())
    become_text("as text, since it has an empty one in quotes");
  if (may_be_number_) file.marks.add(numbers_.marks());
  if (may_be_date_) file.orders.add(dates_.orders());
  file.has_dates_with_points |= may_be_date_ && dates_.has_points();
  file.marks_thousands |= may_be_number_ && numbers_.marks_thousands();
  file.has_opponents |= !options_.is_export && names_opponent(heading_);
}

void ColumnProfile::settle(const FileEvidence& file, const std::string& file_name) {
  std::optional<Ambiguity> doubt;
  if (may_be_number_) {
    doubt = settle_number(file);
  } else if (may_be_date_) {
    doubt = settle_date(file);
  } else if (may_be_time_) {
    doubt = settle_time(file);
  } else if (may_be_truth_) {
    conversion_.type = {TypeId::boolean};
  }
  if (!doubt) doubt = doubt_of_words();
  if (!doubt) return;
  const std::string as_text =
      infers_ && !is_only_text() ? fmt::format("; or {} to keep what is written", type_option("text")) : "";
  throw Error(sqlstate::invalid_text, "{}, line {}, column \"{}\": {}", file_name, doubt->line, abbreviate(heading_),
              doubt->reason)
      .hint(fmt::format("Give {}{}.", doubt->options, as_text));
}

std::string ColumnProfile::type_option(std::string_view type) const {
  return "--type " + shell_word(fmt::format("{}={}", handle_, type));
}

bool ColumnProfile::has_only_floating_words() const {
  return missing_ && std::ranges::all_of(missing_words_, is_floating_word);
}

std::optional<Ambiguity> ColumnProfile::settle_number(const FileEvidence& file) {
  const SpellingEvidence& marks = numbers_.marks();
  const std::optional<char> mark = numbers_.decimal_mark(file);
  if (!mark) {
    return Ambiguity{marks.doubtful.line,
                     fmt::format("in \"{}\" the mark could stand for decimals or for thousands", marks.doubtful.text),
                     "--decimal point or --decimal comma"};
  }
  conversion_.decimal_mark = *mark;
  if (infers_) conversion_.type = {numbers_.inferred_type(*mark)};
  if (type().is_text()) {
    remark_ = "as text, since no type of number has so many digits";
    return std::nullopt;
  }
  if (has_only_floating_words() && !type().is_integer() && numbers_.fits_double()) {
    conversion_.type = {TypeId::double_precision};
    missing_ = {};
  }
  if (const ExampleCell* list = numbers_.possible_list(*mark, file)) {
    return Ambiguity{list->line, fmt::format("\"{}\" could be a number, or else a list, a range or a code", list->text),
                     type_option(type().short_name())};
  }
  if (const ExampleCell* code = numbers_.possible_code(); code != nullptr && !options_.is_export)
    return Ambiguity{code->line, fmt::format("\"{}\" could be a number or a code", code->text),
                     type_option(type().short_name())};
  if (!marks.doubtful && marks.only[0] + marks.only[1] == 0) return std::nullopt;
  option_ = *mark == ',' ? "--decimal comma" : "--decimal point";
  if (options_.decimal_mark) return std::nullopt;
  if (*mark == ',') remark_ = "with a decimal comma";
  if (*mark == '.' && marks.only[0] == 0) remark_ = "with a decimal point";
  return std::nullopt;
}

std::optional<Ambiguity> ColumnProfile::settle_date(const FileEvidence& file) {
  if (std::optional<Ambiguity> doubt = dates_.doubt(file)) return doubt;
  if (const ExampleCell* local = dates_.stray_local_time()) {
    return Ambiguity{local->line, fmt::format("\"{}\" has no time zone, and other values have one", local->text),
                     type_option("timestamptz") + " to read it in the session's zone"};
  }
  conversion_.date_order = *dates_.order(file);
  if (infers_) conversion_.type = {dates_.inferred_type()};
  const SpellingEvidence& orders = dates_.orders();
  if (options_.date_order || (!orders.doubtful && orders.only[0] + orders.only[1] == 0)) return std::nullopt;
  const bool is_month_first = conversion_.date_order == DateOrder::month_first;
  option_ = is_month_first ? "--dates mdy" : "--dates dmy";
  remark_ = is_month_first ? "with the month first" : "with the day first";
  return std::nullopt;
}

std::optional<Ambiguity> ColumnProfile::settle_time(const FileEvidence& file) {
  conversion_.type = {TypeId::time};
  const ExampleCell* score = times_.possible_score(file);
  if (score == nullptr) return std::nullopt;
  return Ambiguity{score->line, fmt::format("\"{}\" could be a time of day, or a score or a ratio", score->text),
                   type_option("time")};
}

std::optional<Ambiguity> ColumnProfile::doubt_of_words() const {
  if (!type().is_text()) {
    if (!missing_) return std::nullopt;
    std::vector<std::string> options;
    for (const std::string& word : missing_words_) options.push_back(null_option(word));
    if (may_be_number_ && has_only_floating_words()) options.push_back("or " + type_option("float8"));
    return Ambiguity{missing_.line, fmt::format("\"{}\" could stand for no value, or be a text", missing_.text),
                     join(options, " ")};
  }
  if (!guarded_text_ || options_.is_raw || options_.is_guarded) return std::nullopt;
  return Ambiguity{guarded_text_.line,
                   fmt::format("the apostrophe in \"{}\" could be part of the text, or guard it from spreadsheets",
                               guarded_text_.text),
                   "--raw to keep it, or --guarded to take it off, as for a file from export"};
}

}  // namespace preci::transfer
