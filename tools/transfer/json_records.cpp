// The objects of a JSON file, one at a time.

#include <map>

#include <nlohmann/json.hpp>

#include "base/text.h"
#include "tools/transfer/readers.h"

namespace preci::transfer {
namespace {

using Json = nlohmann::json;
using Members = std::vector<std::pair<std::string, Cell>>;

/// Takes the members of one object. Numbers keep their digits.
class MemberReader final : public nlohmann::json_sax<Json> {
 public:
  Members members;
  std::string fault;

  bool null() override { return add({Cell::Kind::null, "null"}); }
  bool boolean(bool truth) override { return add({Cell::Kind::truth, truth ? "true" : "false"}); }
  bool number_integer(number_integer_t number) override { return add({Cell::Kind::number, std::to_string(number)}); }
  bool number_unsigned(number_unsigned_t number) override { return add({Cell::Kind::number, std::to_string(number)}); }
  bool number_float(number_float_t, const string_t& digits) override { return add({Cell::Kind::number, digits}); }
  bool string(string_t& text) override {
    return add({Cell::Kind::string, depth_ > 1 ? Json(text).dump() : std::move(text)});
  }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return open('{'); }
  bool end_object() override { return close('}'); }
  bool start_array(std::size_t) override { return open('['); }
  bool end_array() override { return close(']'); }

  bool key(string_t& name) override {
    if (depth_ > 1) return add({Cell::Kind::string, Json(name).dump() + ':'});
    members.emplace_back(std::move(name), Cell{Cell::Kind::string});
    return true;
  }

  bool parse_error(std::size_t, const std::string& token, const Json::exception&) override {
    fault = fmt::format("this is not JSON, at {}", quote(abbreviate(find_invalid_utf8(token) ? "" : token), '"'));
    return false;
  }

 private:
  bool add(Cell cell) {
    if (members.empty()) return fault = "a row must be an object", false;
    Cell& value = members.back().second;
    if (depth_ == 1) return value = std::move(cell), true;
    if (std::string_view("{[:").find(value.text.back()) == std::string_view::npos) value.text += ',';
    value.text += cell.text;
    return true;
  }

  bool open(char bracket) {
    const bool is_added = (depth_ == 0 && bracket == '{') || add({Cell::Kind::string, std::string(1, bracket)});
    return ++depth_, is_added;
  }

  bool close(char bracket) {
    if (--depth_ > 0) members.back().second.text += bracket;
    return true;
  }

  std::size_t depth_ = 0;
};

class JsonRecords final : public Records {
 public:
  explicit JsonRecords(TextFile& file) : file_(file) {}

  void rewind() override {
    file_.rewind();
    is_in_array_ = skip_blanks() == '[';
    if (is_in_array_) file_.skip(1);
    is_first_ = true;
  }

  bool next(Record& record) override {
    if (!reach_value()) return false;
    record = {file_.line(), take_value() + '\n'};
    MemberReader reader;
    if (!Json::sax_parse(record.written, &reader))
      return record.fault = Error(sqlstate::invalid_text, "{}", reader.fault), true;
    std::vector<bool> is_given;
    for (auto& [name, cell] : reader.members) {
      const auto [entry, is_new] = numbers_.try_emplace(name, names.size());
      if (is_new && names.size() == max_fields)
        fail(fmt::format("the objects have more than {} different names", max_fields));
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
  [[noreturn]] void fail(std::string_view reason) const {
    throw Error(sqlstate::invalid_text, "{}, line {}: {}", file_.name(), file_.line(), reason);
  }

  /// Returns what comes after them, or 0 at the end.
  char skip_blanks() {
    for (std::string_view rest = file_.peek(); !rest.empty(); rest = file_.peek()) {
      const std::size_t blanks = std::min(rest.find_first_not_of(" \t\r\n"), rest.size());
      file_.skip(blanks);
      if (blanks < rest.size()) return rest[blanks];
    }
    return '\0';
  }

  bool reach_value() {
    char next = skip_blanks();
    if (!is_in_array_) return next != '\0';
    if (!std::exchange(is_first_, false) && next != ']' && next != '\0') {
      if (next != ',') fail("a comma is missing between two rows");
      file_.skip(1);
      next = skip_blanks();
    }
    if (next == '\0') fail("the array is never closed");
    if (next != ']') return true;
    file_.skip(1);
    if (skip_blanks() != '\0') fail("there is more after the array");
    return is_in_array_ = false;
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
        if (c == '{' && depth == 1 && !is_in_array_ && text.ends_with('\n') && !trim(text).ends_with(':'))
          return file_.skip(at), std::string(trim(text));  // A line that was cut short.
        if (ends_before || (is_quoted && c == '\n' && !is_in_array_)) return file_.skip(at), text;
        text += c;
        if (std::exchange(is_escaped, is_quoted && !is_escaped && c == '\\')) continue;
        is_quoted ^= c == '"';
        if (!is_quoted && (c == '{' || c == '[')) ++depth;
        if (!is_quoted && (c == '}' || c == ']') && depth > 0 && --depth == 0) return file_.skip(at + 1), text;
      }
      file_.skip(rest.size());
      if (text.size() > max_row_bytes)
        fail_long_row(file_.name(), line, "The rows must be the elements of one array, or objects one after another.");
    }
    if (depth > 0 && is_in_array_)
      throw Error(sqlstate::invalid_text, "{}, line {}: a bracket is never closed", file_.name(), line);
    return text;
  }

  TextFile& file_;
  bool is_in_array_ = false;
  bool is_first_ = true;
  std::map<std::string, std::size_t> numbers_;
};

}  // namespace

std::unique_ptr<Records> json_records(TextFile& file) {
  return std::make_unique<JsonRecords>(file);
}

}  // namespace preci::transfer
