#include <algorithm>
#include <optional>
#include <tuple>

#include "base/error.h"
#include "base/text.h"
#include "query/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

void check_size(std::size_t bytes) {
  if (bytes > max_text_bytes)
    throw Error(sqlstate::limit_exceeded, "a text value may have at most {} bytes", max_text_bytes);
}

Text first_character(Text text) {
  return text.substr(0, byte_offset(text, 1));
}

std::string concatenate(Text a, Text b) {
  check_size(a.size() + b.size());
  return std::string(a).append(b);
}

Integer length(Text text) {
  return static_cast<Integer>(character_count(text));
}
Text from(Text text, Integer start) {
  return text.substr(byte_offset(text, std::max<Integer>(start - 1, 0)));
}
Text first(Text text, Integer count) {
  return text.substr(0, byte_offset(text, std::max<Integer>(count, 0)));
}
Text left(Text text, Integer count) {
  return first(text, count < 0 ? length(text) + count : count);
}
Text right(Text text, Integer count) {
  return from(text, 1 + (count < 0 ? -count : length(text) - count));
}

Text substring(Text text, Integer start, Integer count) {
  if (count < 0) throw Error(sqlstate::substring_error, "a substring cannot have a negative length");
  return from(first(text, start + count - 1), start);
}

Integer position(Text text, Text wanted) {
  const std::size_t at = text.find(wanted);
  return at == Text::npos ? 0 : length(text.substr(0, at)) + 1;
}

std::string replace(Text text, Text old, Text replacement) {
  std::string result;
  for (std::size_t at = 0; !old.empty() && (at = text.find(old)) != Text::npos; text.remove_prefix(at + old.size())) {
    check_size(result.append(text.substr(0, at)).append(replacement).size());
  }
  return result.append(text);
}

/// What must be added to `text` to make it so many characters long.
std::string padding(Text text, Integer count, Text fill) {
  const Integer missing = count - length(text);
  std::string result;
  if (missing <= 0 || fill.empty()) return result;
  check_size(text.size() + divide_rounding_up(missing, length(fill)) * fill.size());
  for (Integer added = 0; added < missing; added += length(fill)) result += first(fill, missing - added);
  return result;
}

std::string pad_start(Text text, Integer count, Text fill) {
  return padding(text, count, fill).append(first(text, count));
}
std::string pad_end(Text text, Integer count, Text fill) {
  return concatenate(first(text, count), padding(text, count, fill));
}

Text trim_start(Text text, Text characters) {
  while (!text.empty() && characters.find(first_character(text)) != Text::npos)
    text.remove_prefix(byte_offset(text, 1));
  return text;
}

Text trim_end(Text text, Text characters) {
  while (!text.empty()) {
    std::size_t last = text.size() - 1;
    while (is_continuation_byte(text[last])) --last;
    if (characters.find(text.substr(last)) == Text::npos) break;
    text = text.substr(0, last);
  }
  return text;
}

Text trim_both(Text text, Text characters) {
  return trim_end(trim_start(text, characters), characters);
}

template <Text (*trim_of)(Text, Text)>
Text trim_spaces(Text text) {
  return trim_of(text, " ");
}

/// Takes one element off the pattern and, if it matches, one character off the text.
bool match_one(Text& text, Text& pattern, Text escape) {
  const bool escaped = !escape.empty() && pattern.starts_with(escape);
  if (escaped) pattern.remove_prefix(escape.size());
  if (pattern.empty()) throw Error(sqlstate::invalid_escape, "a LIKE pattern must not end with its escape character");
  const Text element = first_character(pattern);
  if (!text.starts_with(element) && (escaped || element != "_")) return false;
  pattern.remove_prefix(element.size());
  text.remove_prefix(byte_offset(text, 1));
  return true;
}

/// Only the last % is ever retried, so the time is at most the product of the two lengths.
bool like(Text text, Text pattern, Text escape) {
  if (character_count(escape) > 1) throw Error(sqlstate::invalid_escape, "an escape must be one character");
  const auto at_wildcard = [&] { return pattern.starts_with('%') && escape != "%"; };
  std::optional<std::pair<Text, Text>> retry;
  while (!text.empty()) {
    if (at_wildcard()) {
      pattern.remove_prefix(1);
      if (pattern.empty()) return true;
      retry = {text, pattern};
    } else if (pattern.empty() || !match_one(text, pattern, escape)) {
      if (!retry) return false;
      retry->first.remove_prefix(byte_offset(retry->first, 1));
      std::tie(text, pattern) = *retry;
    }
  }
  while (at_wildcard()) pattern.remove_prefix(1);
  return pattern.empty();
}

bool like_ignoring_case(Text text, Text pattern, Text escape) {
  return like(unicode_lower(text), unicode_lower(pattern), unicode_lower(escape));
}

}  // namespace

void add_text_functions(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"||", {text, text}, text, lifted<concatenate>},
                                 {"lower", {text}, text, lifted<unicode_lower>},
                                 {"upper", {text}, text, lifted<unicode_upper>},
                                 {"left", {text, integer}, text, lifted<left>},
                                 {"right", {text, integer}, text, lifted<right>},
                                 {"lpad", {text, integer, text}, text, lifted<pad_start>},
                                 {"rpad", {text, integer, text}, text, lifted<pad_end>},
                                 {"strpos", {text, text}, integer, lifted<position>},
                                 {"replace", {text, text, text}, text, lifted<replace>},
                                 {"ltrim", {text}, text, lifted<trim_spaces<trim_start>>},
                                 {"rtrim", {text}, text, lifted<trim_spaces<trim_end>>},
                                 {"btrim", {text}, text, lifted<trim_spaces<trim_both>>},
                                 {"ltrim", {text, text}, text, lifted<trim_start>},
                                 {"rtrim", {text, text}, text, lifted<trim_end>},
                                 {"btrim", {text, text}, text, lifted<trim_both>},
                                 {"like", {text, text, text}, boolean, lifted<like>},
                                 {"ilike", {text, text, text}, boolean, lifted<like_ignoring_case>}});
  for (const Text name : {"length", "char_length", "character_length"})
    library.push_back({name, {text}, integer, lifted<length>});
  for (const Text name : {"substring", "substr"}) {
    library.push_back({name, {text, integer}, text, lifted<from>});
    library.push_back({name, {text, integer, integer}, text, lifted<substring>});
  }
}

}  // namespace preci::query
