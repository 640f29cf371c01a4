#include "relational/dump/copy_format.h"

#include <algorithm>
#include <functional>
#include <set>

#include "base/support/text.h"
#include "base/support/unicode.h"
#include "interfaces/wire_values.h"

namespace preci::relational {
namespace {

using namespace std::string_view_literals;
using interfaces::read_network;

constexpr std::string_view binary_signature = "PGCOPY\n\377\r\n\0"sv;
constexpr std::string_view escape_letters = "bfnrtv";
constexpr std::string_view escaped_controls = "\b\f\n\r\t\v";
constexpr std::size_t max_row_bytes = 2 * std::size_t{max_text_bytes};
constexpr std::size_t max_fields = schema::max_attributes + 1;

char single_character(const Option& option) {
  const std::string value = option.value.value_or("");
  if (value.size() == 1 && value != "\n" && value != "\r") return value[0];
  throw Error(sqlstate::invalid_parameter, "COPY's {} must be one ASCII character, and no line end", option.name.text);
}

bool is_switched_on(const Option& option) {
  return cast(Value(option.value.value_or("true")), {}, {TypeId::boolean}).integer() != 0;
}

[[noreturn]] void fail_format(std::string_view fault) {
  throw Error(sqlstate::bad_copy_format, "{}", fault);
}

void require_room_for_field(const CopyReader::Fields& fields) {
  if (fields.size() == max_fields) fail_format("a row has more fields than any table has columns");
}

}  // namespace

CopyFormat::CopyFormat(const std::vector<Option>& options) {
  std::set<std::string> seen;
  for (const Option& option : options) {
    if (option.name.text == "force")
      throw Error(sqlstate::not_supported, "COPY's option force is not supported").at(option.name.offset);
    if (!seen.insert(option.name.text).second)
      throw Error(sqlstate::syntax_error, "the option {} is given twice", option.name.text).at(option.name.offset);
    blame(option.name.offset, [&] { choose_kind(option); });
  }
  for (const Option& option : options) blame(option.name.offset, [&] { set(option); });
  if (!seen.contains("escape")) dialect.escape = dialect.quote;
  const char delimiter = dialect.separator;
  const bool is_usable = kind == Kind::csv
                             ? delimiter != dialect.quote
                             : delimiter != '\\' && delimiter != '.' && !is_digit(delimiter) && !is_letter(delimiter);
  if (!is_usable || dialect.null_text.find_first_of(std::string{delimiter, '\r', '\n'}) != std::string::npos) {
    throw Error(sqlstate::invalid_parameter, "that delimiter and that text for NULL could not be told from the data");
  }
}

void CopyFormat::choose_kind(const Option& option) {
  const std::string name = option.name.text == "format" ? ascii_lower(option.value.value_or("")) : option.name.text;
  if (name == "binary") kind = Kind::binary;
  if (name == "csv") {
    kind = Kind::csv;
    dialect = CsvDialect();
  }
  if (option.name.text == "format" && kind == Kind::text && name != "text") {
    throw Error(sqlstate::invalid_parameter, "COPY has no format \"{}\"", abbreviate(name))
        .hint("It has text, csv and binary.");
  }
}

void CopyFormat::set(const Option& option) {
  const std::string& name = option.name.text;
  if (name == "format" || name == "csv" || name == "binary") return;
  const std::string lower_value = ascii_lower(option.value.value_or(""));
  if (name == "encoding" && (lower_value == "utf8" || lower_value == "utf-8")) return;
  if (name == "freeze") {
    asks_to_freeze = is_switched_on(option);
    return;
  }
  if (name == "system" && !option.value) {
    has_system_values = true;
    return;
  }
  if (name == "header" && option.value == "match")
    throw Error(sqlstate::not_supported, "COPY's HEADER MATCH is not supported");
  const bool needs_csv = name == "quote" || name == "escape";
  if (!needs_csv && name != "delimiter" && name != "null" && name != "header") {
    throw Error(sqlstate::not_supported, "COPY's option {} is not supported", abbreviate(name))
        .hint("It has FORMAT, DELIMITER, NULL, HEADER, QUOTE and ESCAPE.");
  }
  if (kind == Kind::binary || (needs_csv && kind != Kind::csv))
    throw Error(sqlstate::not_supported, "COPY's {} does not go with this format", name);
  if (name == "null") dialect.null_text = option.value.value_or("");
  if (name == "header") has_header = is_switched_on(option);
  if (name == "delimiter") dialect.separator = single_character(option);
  if (name == "quote") dialect.quote = single_character(option);
  if (name == "escape") dialect.escape = single_character(option);
}

void CopyFormat::append_escaped(std::string& bytes, std::string_view value) const {
  for (const char c : value) {
    const std::size_t control = escaped_controls.find(c);
    if (control != escaped_controls.npos || c == '\\' || c == dialect.separator) bytes += '\\';
    bytes += control != escaped_controls.npos ? escape_letters[control] : c;
  }
}

std::string CopyFormat::opening(std::span<const std::string> names) const {
  if (kind == Kind::binary) return std::string(binary_signature).append(8, '\0');
  return has_header ? line(Row(names.begin(), names.end()), std::vector<Type>(names.size(), {TypeId::text})) : "";
}

std::string CopyFormat::line(const Row& row, std::span<const Type> types) const {
  std::string bytes;
  if (kind == Kind::binary) {
    interfaces::append_network(bytes, static_cast<std::int16_t>(row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) interfaces::append_field(bytes, row[i], types[i], true);
    return bytes;
  }
  if (kind == Kind::csv) {
    append_csv_row(bytes, dialect, row.size(), [&](std::size_t i) -> std::optional<std::string> {
      if (row[i].is_null()) return std::nullopt;
      return format_value(row[i], types[i]);
    });
    return bytes;
  }
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (i > 0) bytes += dialect.separator;
    if (row[i].is_null()) {
      bytes += dialect.null_text;
    } else {
      append_escaped(bytes, format_value(row[i], types[i]));
    }
  }
  return bytes + '\n';
}

std::string CopyFormat::closing() const {
  return kind == Kind::binary ? "\377\377" : "";
}

bool CopyReader::has(std::size_t count) {
  while (buffer_.size() - at_ < count) {
    const auto piece = more_();
    if (!piece) return false;
    buffer_.erase(0, std::exchange(at_, 0)).append(*piece);
  }
  return true;
}

bool CopyReader::accept(std::string_view bytes) {
  if (!has(bytes.size()) || std::string_view(buffer_).substr(at_, bytes.size()) != bytes) return false;
  at_ += bytes.size();
  return true;
}

bool CopyReader::accept_line_end() {
  if (!has(1)) return true;
  if (buffer_[at_] != '\n' && buffer_[at_] != '\r') return false;
  if (!accept("\r\n")) ++at_;
  ++lines_ended_;
  return true;
}

std::string_view CopyReader::take(std::size_t count) {
  row_bytes_ += count;
  if (row_bytes_ > max_row_bytes)
    throw Error(sqlstate::limit_exceeded, "a row may have at most {} bytes", max_row_bytes);
  if (!has(count)) fail_format("the data ends in the middle of a row");
  at_ += count;
  return std::string_view(buffer_).substr(at_ - count, count);
}

char CopyReader::take() {
  return take(1)[0];
}

void CopyReader::read_opening() {
  if (format_.kind != CopyFormat::Kind::binary) {
    if (accept("\xFF\xFE") || accept("\xFE\xFF"))
      throw Error(sqlstate::invalid_encoding, "the data is in UTF-16, and COPY takes UTF-8");
    accept(byte_order_mark);
    if (format_.has_header) next_line(header_);
    return;
  }
  if (!accept(binary_signature) || read_network<std::uint32_t>(take(4)) >> 16 != 0)
    fail_format("the data does not begin as binary COPY data does");
  take(read_network<std::uint32_t>(take(4)));
}

bool CopyReader::next(Fields& fields) {
  if (!std::exchange(has_begun_, true)) read_opening();
  fields.clear();
  row_bytes_ = 0;
  const bool has_row = format_.kind == CopyFormat::Kind::binary ? next_binary(fields) : next_line(fields);
  if (!has_row && has(1)) fail_format("there is more data after the mark of its end");
  return has_row;
}

bool CopyReader::next_binary(Fields& fields) {
  ++line_;
  if (!has(1)) return false;
  const auto count = read_network<std::int16_t>(take(2));
  for (int i = 0; i < count; ++i) {
    const auto size = read_network<std::uint32_t>(take(4));
    fields.push_back(size == UINT32_MAX ? std::nullopt : std::optional<std::string>(take(size)));
  }
  return count != -1;
}

bool CopyReader::next_line(Fields& fields) {
  line_ = lines_ended_ + 1;
  const bool is_end_mark = has(2) && std::string_view(buffer_).substr(at_, 2) == "\\." &&
                           (!has(3) || buffer_[at_ + 2] == '\n' || buffer_[at_ + 2] == '\r');
  if (is_end_mark && accept("\\.")) accept_line_end();
  if (is_end_mark || !has(1)) return false;
  if (format_.kind == CopyFormat::Kind::csv) {
    read_csv_fields(fields);
  } else {
    read_text_fields(fields);
  }
  return true;
}

void CopyReader::read_csv_fields(Fields& fields) {
  using FieldForm = CsvRowReader::FieldForm;
  const auto add_line = [this] { return add_csv_line(); };
  csv_lines_.clear();
  add_line();
  for (CsvRowReader row(format_.dialect, csv_lines_, add_line); row.has_field();) {
    require_room_for_field(fields);
    std::string value;
    const FieldForm form = row.read_field(value);
    if (form == FieldForm::unclosed_quote) fail_format("a quote is never closed");
    fields.push_back(form == FieldForm::null ? std::nullopt : std::optional(std::move(value)));
  }
  lines_ended_ += std::ranges::count(csv_lines_, '\n') + (csv_lines_.ends_with('\r') ? 1 : 0);
}

bool CopyReader::add_csv_line() {
  if (!has(1)) return false;
  for (bool has_ended = false; !has_ended && has(1);) {
    const std::string_view rest = std::string_view(buffer_).substr(at_);
    const auto* const end = std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; });
    has_ended = end != rest.end();
    csv_lines_ += take(has_ended ? end - rest.begin() + 1 : rest.size());
  }
  if (csv_lines_.ends_with('\r') && accept("\n")) csv_lines_ += '\n';
  return true;
}

void CopyReader::read_text_fields(Fields& fields) {
  const std::string& null_text = format_.dialect.null_text;
  for (bool has_more = true; has_more;) {
    require_room_for_field(fields);
    std::string value;
    std::string written;  // As far as is needed to tell whether it means NULL.
    has_more = false;
    while (!accept_line_end()) {
      const char c = take();
      has_more = c == format_.dialect.separator;
      if (has_more) break;
      if (written.size() <= null_text.size()) written += c;
      if (c == '\\') {
        if (has(1) && written.size() <= null_text.size()) written += buffer_[at_];
        value += read_escape();
      } else {
        value += c;
      }
    }
    fields.push_back(written == null_text ? std::nullopt : std::optional(std::move(value)));
  }
}

char CopyReader::read_escape() {
  const auto digit = [&](int base) {
    const std::size_t value = has(1) ? "0123456789abcdef"sv.find(ascii_lower({&buffer_[at_], 1})) : SIZE_MAX;
    return value < static_cast<std::size_t>(base) ? static_cast<int>(value) : -1;
  };
  const auto number = [&](int base, int most_digits) {
    int code = 0;
    for (int count = 0; count < most_digits && digit(base) >= 0; ++count) {
      code = code * base + digit(base);
      take();
    }
    return static_cast<char>(code);
  };
  if (digit(8) >= 0) return number(8, 3);
  const char c = take();
  if (c == 'x' && digit(16) >= 0) return number(16, 2);
  const std::size_t letter = escape_letters.find(c);
  return letter != escape_letters.npos ? escaped_controls[letter] : c;
}

}  // namespace preci::relational
