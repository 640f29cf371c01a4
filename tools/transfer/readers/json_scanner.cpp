#include "tools/transfer/readers/json_scanner.h"

#include <algorithm>
#include <utility>

#include <nlohmann/json.hpp>

#include "base/support/error.h"
#include "base/support/text.h"
#include "tools/transfer/files/options.h"

namespace preci::transfer {
namespace {

/// What the members of a file's first object are.
class WrappingSearch {
 public:
  explicit WrappingSearch(TextFile& file) : file_(file), scanner_(file) {}

  std::vector<std::string> row_arrays;  ///< The paths of those that begin with an object, or are empty.
  bool has_other_table = false;         ///< Such as an array for each column, or an object for each row.

  /// False if the object is not all that the file has.
  bool run(const std::function<bool(const std::string&)>& is_column) {
    scanner_.rewind();
    if (scanner_.skip_blanks() != '{') return false;
    search_object(std::nullopt, is_column);
    return scanner_.skip_blanks() == '\0';
  }

 private:
  static constexpr std::size_t most_levels = 8;
  static constexpr std::size_t most_arrays = 5;

  void search_object(const std::optional<std::string>& path, const std::function<bool(const std::string&)>& is_column) {
    std::size_t members = 0;
    std::size_t objects = 0;
    std::size_t arrays = 0;
    scanner_.enter_object(path);
    while (const std::optional<std::string> member = scanner_.next_member()) {
      const char opening = !path && is_column(*member) ? '\0' : scanner_.skip_blanks();
      ++members;
      if (opening == '{') ++objects;
      if (opening == '[') ++arrays;
      if (opening == '{' && scanner_.depth() < most_levels) {
        search_object(member, is_column);
      } else if (opening == '[') {
        search_array(*member);
      } else {
        scanner_.skip_value();
      }
    }
    has_other_table |= members > 1 && (objects == members || (arrays == members && scanner_.depth() <= 1));
  }

  void search_array(const std::string& path) {
    file_.skip(1);
    const char first = scanner_.skip_blanks();
    if ((first == '{' || first == ']') && row_arrays.size() < most_arrays) row_arrays.push_back(path);
    has_other_table |= first == '[' && scanner_.depth() == 1;
    for (char next = first; next != ']'; next = scanner_.skip_blanks()) {
      if (next == ',') file_.skip(1);
      scanner_.skip_value();
    }
    file_.skip(1);
  }

  TextFile& file_;
  JsonScanner scanner_;
};

}  // namespace

void JsonScanner::rewind() {
  file_.rewind();
  prefixes_.clear();
}

void JsonScanner::fail(std::string_view reason) const {
  throw Error(sqlstate::invalid_text, "{}, line {}: {}", file_.name(), file_.line(), reason);
}

char JsonScanner::skip_blanks() {
  for (std::string_view rest = file_.peek(); !rest.empty(); rest = file_.peek()) {
    const std::size_t blanks = std::min(rest.find_first_not_of(" \t\r\n"), rest.size());
    file_.skip(blanks);
    if (blanks < rest.size()) return rest[blanks];
  }
  return '\0';
}

void JsonScanner::skip_value() {
  pass_value(nullptr);
}

void JsonScanner::pass_value(std::string* text) {
  constexpr std::string_view endings = ",:]}";
  if (endings.find(skip_blanks()) != endings.npos) fail("this is not JSON, since a value is missing");
  std::size_t depth = 0;
  bool is_quoted = false;
  bool is_escaped = false;
  for (std::string_view rest = file_.peek(); !rest.empty(); rest = file_.peek()) {
    std::size_t at = 0;
    for (; at < rest.size(); ++at) {
      const char c = rest[at];
      if (std::exchange(is_escaped, is_quoted && !is_escaped && c == '\\')) continue;
      is_quoted ^= c == '"';
      if (is_quoted) continue;
      if (depth == 0 && endings.find(c) != endings.npos) break;
      if (c == '{' || c == '[') ++depth;
      if (c == '}' || c == ']') --depth;
    }
    if (text != nullptr) text->append(rest.substr(0, at));
    if (text != nullptr && text->size() > max_row_bytes) fail("a name is too long");
    file_.skip(at);
    if (at < rest.size()) return;
  }
  fail("a bracket is never closed");
}

void JsonScanner::enter_object(const std::optional<std::string>& path) {
  file_.skip(1);
  prefixes_.push_back(path ? *path + '.' : "");
}

std::optional<std::string> JsonScanner::next_member() {
  if (skip_blanks() == ',') file_.skip(1);
  if (skip_blanks() == '}') {
    file_.skip(1);
    prefixes_.pop_back();
    return std::nullopt;
  }
  std::string written;
  pass_value(&written);
  const nlohmann::json name = nlohmann::json::parse(written, nullptr, false);
  if (!name.is_string() || skip_blanks() != ':') fail("this is not JSON, since a member has no name");
  file_.skip(1);
  return prefixes_.back() + name.get<std::string>();
}

void require_no_wrapping(TextFile& file, const std::function<bool(const std::string&)>& is_column) {
  WrappingSearch search(file);
  try {
    if (!search.run(is_column)) return;
  } catch (const Error& fault) {
    if (fault.state() != sqlstate::invalid_text) throw;
    return;  // The reader of rows says more of what is wrong.
  }
  constexpr std::string_view as_one_row = "--format jsonl to load the object as one row";
  if (!search.row_arrays.empty()) {
    std::vector<std::string> options;
    for (const std::string& path : search.row_arrays) options.push_back("--array " + shell_word(abbreviate(path)));
    throw Error(sqlstate::bad_copy_format,
                "{}, line 1: the file is one object, and the rows could be in its array \"{}\"", file.name(),
                visible(abbreviate(search.row_arrays.front())))
        .hint(fmt::format("Give {} to load those, or {}.", join(options, " or "), as_one_row));
  }
  if (!search.has_other_table) return;
  throw Error(sqlstate::bad_copy_format,
              "{}, line 1: the file is one object, which looks like a whole table and not like a row", file.name())
      .hint(fmt::format("Save the rows as an array of objects, or give {}.", as_one_row));
}

}  // namespace preci::transfer
