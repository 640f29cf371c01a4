#include "base/values/array.h"

#include <algorithm>

#include "base/support/archive.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "base/values/binary.h"
#include "base/values/key.h"

namespace preci::inline base {
namespace {

constexpr char element_mark = '+';
/// Packing never gives this pair, and it sorts before the mark of a further element.
constexpr std::string_view end_of_keys = "\1\3";

class ArrayReader {
 public:
  explicit ArrayReader(std::string_view text) : text_(text), rest_(trim(text)) {}

  /// Each is a text or NULL.
  Row elements() {
    if (rest_.starts_with('[')) throw Error(sqlstate::not_supported, "an array with its own bounds is not supported");
    if (!accept('{')) fail();
    Row found;
    if (!accept('}')) {
      do {
        found.push_back(element());
      } while (accept(','));
      if (!accept('}')) fail();
    }
    if (!rest_.empty()) fail();
    return found;
  }

 private:
  [[noreturn]] void fail() const {
    throw Error(sqlstate::invalid_text, "malformed array literal: \"{}\"", abbreviate(text_));
  }

  bool accept(char sign) {
    while (!rest_.empty() && is_blank(rest_.front())) rest_.remove_prefix(1);
    const bool is_there = rest_.starts_with(sign);
    rest_.remove_prefix(is_there);
    return is_there;
  }

  char take() {
    if (rest_.empty()) fail();
    return std::exchange(rest_, rest_.substr(1)).front();
  }

  Value element() {
    if (accept('{')) throw Error(sqlstate::not_supported, "an array of more than one dimension is not supported");
    std::string text;
    if (accept('"')) {
      for (char c = take(); c != '"'; c = take()) text += c == '\\' ? take() : c;
      return Value(text);
    }
    std::size_t escaped = 0;  // How much of it ends with an escaped character.
    while (!rest_.starts_with(',') && !rest_.starts_with('}')) {
      const char c = take();
      if (c == '"' || c == '{') fail();
      text += c == '\\' ? take() : c;
      if (c == '\\') escaped = text.size();
    }
    while (text.size() > escaped && is_blank(text.back())) text.pop_back();
    if (text.empty()) fail();
    return escaped == 0 && ascii_upper(text) == "NULL" ? Value() : Value(text);
  }

  std::string_view text_;
  std::string_view rest_;
};

Row vector_elements(std::string_view text) {
  Row elements;
  for (text = trim(text); !text.empty(); text = trim(text.substr(elements.back().text().size())))
    elements.emplace_back(text.substr(0, text.find(' ')));
  return elements;
}

std::string quoted_element(const std::string& text) {
  const bool is_plain = text.find_first_of("{},\"\\ \t\n\r\v\f") == text.npos;
  if (is_plain && !text.empty() && ascii_upper(text) != "NULL") return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' || c == '\\' ? 1 : 0, '\\') += c;
  return quoted + '"';
}

}  // namespace

Value make_array(std::span<const Value> elements) {
  std::string keys;
  for (const Value& element : elements) append_key(keys += element_mark, element);
  std::string array = '\0' + pack_bytes(keys).append(end_of_keys) + pack_bytes(serialize(elements));
  if (array.size() > max_text_bytes)
    throw Error(sqlstate::limit_exceeded, "an array may take at most {} bytes", max_text_bytes);
  return Value(std::move(array));
}

std::string_view array_key(std::string_view array) {
  std::size_t at = array.find(end_of_keys[0]);
  while (array[at + 1] != end_of_keys[1]) at = array.find(end_of_keys[0], at + 2);
  return array.substr(1, at - 1);
}

Row array_elements(std::string_view array) {
  return deserialize<Row>(unpack_bytes(array.substr(1 + array_key(array).size() + end_of_keys.size())));
}

Value parse_array(std::string_view text, Type type, CastMode mode) {
  Row elements = type.id == TypeId::int2vector ? vector_elements(text) : ArrayReader(text).elements();
  for (Value& element : elements) element = cast(element, {}, type.element(), mode);
  return make_array(elements);
}

std::string format_array(const Value& array, Type type) {
  std::vector<std::string> shown;
  for (const Value& element : array_elements(array.text()))
    shown.push_back(element.is_null() ? "NULL" : quoted_element(format_value(element, type.element())));
  return type.id == TypeId::int2vector ? join(shown, " ") : '{' + join(shown, ",") + '}';
}

}  // namespace preci::inline base
