// The objects of a JSON file, one at a time.

#include <map>
#include <utility>

#include <nlohmann/json.hpp>

#include "base/support/text.h"
#include "tools/transfer/readers/json_scanner.h"
#include "tools/transfer/readers/readers.h"
#include "tools/transfer/values/headings.h"

namespace preci::transfer {
namespace {

using Json = nlohmann::json;
using JsonMembers = std::vector<std::pair<std::string, InputCell>>;

/// Takes the members of one object. Numbers keep their digits.
class MemberReader final : public nlohmann::json_sax<Json> {
 public:
  JsonMembers members;
  std::string fault;

  bool null() override { return add({InputCell::Kind::null, "null"}); }
  bool boolean(bool truth) override { return add({InputCell::Kind::truth, truth ? "true" : "false"}); }
  bool number_integer(number_integer_t number) override {
    return add({InputCell::Kind::number, std::to_string(number)});
  }
  bool number_unsigned(number_unsigned_t number) override {
    return add({InputCell::Kind::number, std::to_string(number)});
  }
  bool number_float(number_float_t, const string_t& digits) override { return add({InputCell::Kind::number, digits}); }
  bool string(string_t& text) override {
    return add({InputCell::Kind::string, depth_ > 1 ? Json(text).dump() : std::move(text)});
  }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return open('{'); }
  bool end_object() override { return close('}'); }
  bool start_array(std::size_t) override { return open('['); }
  bool end_array() override { return close(']'); }

  bool key(string_t& name) override {
    if (depth_ > 1) return add({InputCell::Kind::string, Json(name).dump() + ':'});
    members.emplace_back(std::move(name), InputCell{InputCell::Kind::string});
    return true;
  }

  bool parse_error(std::size_t, const std::string& token, const Json::exception&) override {
    fault = fmt::format("this is not JSON, at {}", quote(abbreviate(find_invalid_utf8(token) ? "" : token), '"'));
    return false;
  }

 private:
  bool add(InputCell cell) {
    if (members.empty()) {
      fault = "a row must be an object";
      return false;
    }
    InputCell& value = members.back().second;
    if (depth_ == 1) {
      value = std::move(cell);
      return true;
    }
    if (std::string_view("{[:").find(value.text.back()) == std::string_view::npos) value.text += ',';
    value.text += cell.text;
    return true;
  }

  bool open(char bracket) {
    const bool is_added = (depth_ == 0 && bracket == '{') || add({InputCell::Kind::string, std::string(1, bracket)});
    ++depth_;
    return is_added;
  }

  bool close(char bracket) {
    if (--depth_ > 0) members.back().second.text += bracket;
    return true;
  }

  std::size_t depth_ = 0;
};

class JsonRecordReader final : public RecordReader {
 public:
  JsonRecordReader(TextFile& file, const TransferOptions& options)
      : file_(file), options_(options), scanner_(file), array_(options.array) {
    can_skip = true;
    convention = DecimalConvention::point;
  }

  void rewind() override {
    scanner_.rewind();
    objects_ = 0;
    is_in_wrapper_ = false;
    has_found_array_ = false;
    is_in_array_ = false;
    if (scanner_.skip_blanks() != '[') return;
    if (array_) scanner_.fail("--array is for rows inside an object, and the file is itself an array");
    enter_array();
  }

  bool next(InputRecord& record) override {
    do {
      if (!reach_value()) {
        require_named_rows();
        return false;
      }
      record = {.line = file_.line(), .written = take_value() + '\n', .object = ++objects_};
    } while (options_.skipped_lines.contains(objects_));
    MemberReader reader;
    if (!Json::sax_parse(record.written, &reader)) {
      record.fault = Error(sqlstate::invalid_text, "{}", reader.fault);
      return true;
    }
    std::vector<bool> is_given;
    for (auto& [name, cell] : reader.members) {
      const auto [entry, is_new] = numbers_.try_emplace(name, names.size());
      if (is_new && names.size() == max_fields)
        scanner_.fail(fmt::format("the objects have more than {} different names", max_fields));
      if (is_new) names.push_back(name);
      record.cells.resize(names.size());
      is_given.resize(names.size());
      if (is_given[entry->second])
        record.fault = Error(sqlstate::duplicate_column, "the object has \"{}\" twice", abbreviate(name));
      if (name.find('\0') != name.npos || cell.text.find('\0') != name.npos)
        record.fault = Error(sqlstate::invalid_encoding, "a text cannot hold \\u0000");
      is_given[entry->second] = true;
      record.cells[entry->second] = std::move(cell);
    }
    record.cells.resize(names.size());
    return true;
  }

 private:
  void require_named_rows() const {
    for (const LineSet* rows : {&options_.skipped_lines, &options_.kept_lines}) {
      if (!rows->empty() && rows->last_range().first > objects_)
        throw Error(sqlstate::invalid_parameter, "{} has no object {}", file_.name(), rows->last_range().first);
    }
  }

  void enter_array() {
    file_.skip(1);
    is_in_array_ = true;
    is_first_ = true;
  }

  /// Goes on to the next array that --array names. Each of several objects, such as pages, has one.
  bool reach_named_array() {
    while (true) {
      if (scanner_.depth() == 0) {
        if (std::exchange(is_in_wrapper_, false) && !std::exchange(has_found_array_, false))
          scanner_.fail(fmt::format("the object that ends here has no array \"{}\"", abbreviate(*array_)));
        if (scanner_.skip_blanks() == '\0') return false;
        if (scanner_.skip_blanks() != '{') scanner_.fail("this is not JSON, or is no object");
        scanner_.enter_object(std::nullopt);
        is_in_wrapper_ = true;
      }
      const std::optional<std::string> path = scanner_.next_member();
      if (!path) continue;
      const char opening = scanner_.skip_blanks();
      if (opening == '[' && path == array_) {
        if (std::exchange(has_found_array_, true))
          scanner_.fail(fmt::format("the object has \"{}\" twice", abbreviate(*array_)));
        enter_array();
        return true;
      }
      if (opening == '{' && array_->starts_with(*path + '.')) {
        scanner_.enter_object(path);
      } else {
        scanner_.skip_value();
      }
    }
  }

  /// False at the array's end, which it passes.
  bool reach_element() {
    char next = scanner_.skip_blanks();
    if (!std::exchange(is_first_, false) && next != ']' && next != '\0') {
      if (next != ',') scanner_.fail("a comma is missing between two rows");
      file_.skip(1);
      next = scanner_.skip_blanks();
    }
    if (next == '\0') scanner_.fail("the array is never closed");
    if (next != ']') return true;
    file_.skip(1);
    is_in_array_ = false;
    return false;
  }

  bool reach_value() {
    if (array_) {
      while (is_in_array_ || reach_named_array()) {
        if (reach_element()) return true;
      }
      return false;
    }
    if (!is_in_array_) return scanner_.skip_blanks() != '\0';
    if (reach_element()) return true;
    if (scanner_.skip_blanks() != '\0') scanner_.fail("there is more after the array");
    return false;
  }

  /// Its text, as far as brackets and quotes say that it goes.
  std::string take_value() {
    const std::uint64_t line = file_.line();
    std::string text;
    std::size_t depth = 0;
    bool is_quoted = false;
    bool is_escaped = false;
    for (std::string_view rest = file_.peek(); !rest.empty(); rest = file_.peek()) {
      for (std::size_t at = 0; at < rest.size(); ++at) {
        const char c = rest[at];
        const bool ends_before =
            !is_quoted && depth == 0 && !text.empty() && (is_in_array_ ? c == ',' || c == ']' : c == '\n');
        const bool was_cut_short =
            !is_in_array_ &&
            (is_quoted ? c == '\n' : c == '{' && depth == 1 && text.ends_with('\n') && !trim(text).ends_with(':'));
        if (ends_before || was_cut_short) {
          file_.skip(at);
          return std::string(trim(text));
        }
        text += c;
        if (std::exchange(is_escaped, is_quoted && !is_escaped && c == '\\')) continue;
        is_quoted ^= c == '"';
        if (!is_quoted && (c == '{' || c == '[')) ++depth;
        if (!is_quoted && (c == '}' || c == ']') && depth > 0 && --depth == 0) {
          file_.skip(at + 1);
          return text;
        }
      }
      file_.skip(rest.size());
      if (text.size() > max_row_bytes)
        fail_long_row(file_.name(), line, "If the rows are in an array inside this object, name that with --array.");
    }
    if (depth > 0 && is_in_array_)
      throw Error(sqlstate::invalid_text, "{}, line {}: a bracket is never closed", file_.name(), line);
    return text;
  }

  TextFile& file_;
  const TransferOptions& options_;
  JsonScanner scanner_;
  std::uint64_t objects_ = 0;  ///< That have been read as rows, or skipped.
  std::optional<std::string> array_;
  bool is_in_wrapper_ = false;    ///< An object at the top, under --array.
  bool has_found_array_ = false;  ///< In that.
  bool is_in_array_ = false;
  bool is_first_ = true;
  std::map<std::string, std::size_t> numbers_;
};

}  // namespace

std::unique_ptr<RecordReader> json_records(TextFile& file, const TransferOptions& options,
                                           const std::vector<std::string>& columns) {
  if (!options.array && format_of(options) != FileFormat::json_lines) {
    const ColumnFinder finder(columns);
    require_no_wrapping(file, [&](const std::string& name) { return finder.find(name).has_value(); });
  }
  return std::make_unique<JsonRecordReader>(file, options);
}

}  // namespace preci::transfer
