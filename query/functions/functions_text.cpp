#include <algorithm>
#include <utility>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/identifiers.h"
#include "query/functions/functions.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

Text first_character(Text text) {
  return text.substr(0, byte_offset(text, 1));
}

std::string concatenate(Text a, Text b) {
  check_text_size(a.size() + b.size());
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
    check_text_size(result.append(text.substr(0, at)).append(replacement).size());
  }
  return result.append(text);
}

/// What must be added to `text` to make it so many characters long.
std::string padding(Text text, Integer count, Text fill) {
  const Integer missing = count - length(text);
  std::string result;
  if (missing <= 0 || fill.empty()) return result;
  check_text_size(text.size() + divide_rounding_up(missing, length(fill)) * fill.size());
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
    const std::size_t last = clip_to_bytes(text, text.size() - 1).size();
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

template <std::string (*pad)(Text, Integer, Text)>
std::string pad_with_spaces(Text text, Integer count) {
  return pad(text, count, " ");
}

Integer octet_length(Text text) {
  return std::ssize(text);
}
Integer bit_length(Text text) {
  return 8 * std::ssize(text);
}
bool starts_with(Text text, Text start) {
  return text.starts_with(start);
}

Integer code_of(Text text) {
  return text.empty() ? 0 : decode_first(text).code_point;
}

std::string character_for(Integer code) {
  if (!is_text_character(code))
    throw Error(code < 0 ? sqlstate::invalid_parameter : sqlstate::limit_exceeded, "there is no character with code {}",
                code);
  std::string text;
  append_utf8(text, static_cast<char32_t>(code));
  return text;
}

template <class Visitor>
void for_each_character(Text text, Visitor&& visit) {
  for (Text character; !(character = first_character(text)).empty(); text.remove_prefix(character.size()))
    visit(character);
}

std::string capitalise(Text text) {
  std::string result;
  bool is_in_word = false;
  while (!text.empty()) {
    const char32_t character = take_code_point(text);
    append_utf8(result, is_in_word ? to_lower_case(character) : to_upper_case(character));
    is_in_word = is_in_class(character, CharacterClass::alnum);
  }
  return result;
}

std::string repeat(Text text, Integer count) {
  std::string result;
  if (count <= 0 || text.empty()) return result;
  check_text_size(text.size() * count);
  while (count-- > 0) result += text;
  return result;
}

std::string reverse(Text text) {
  std::string result(text);
  std::size_t end = text.size();
  for_each_character(text, [&](Text character) { character.copy(&result[end -= character.size()], character.size()); });
  return result;
}

std::string translate(Text text, Text olds, Text news) {
  std::string result;
  for_each_character(text, [&](Text character) {
    const Integer place = position(olds, character);
    result += place == 0 ? character : first_character(from(news, place));
  });
  check_text_size(result.size());
  return result;
}

Text split_part(Text text, Text separator, Integer number) {
  if (number == 0) throw Error(sqlstate::invalid_parameter, "parts are counted from 1, or back from -1");
  const auto next = [&](Text rest) { return separator.empty() ? Text::npos : rest.find(separator); };
  if (number < 0) {
    number += 2;
    for (Text rest = text; next(rest) != Text::npos; rest.remove_prefix(next(rest) + separator.size())) ++number;
  }
  for (; number > 1 && next(text) != Text::npos; --number) text.remove_prefix(next(text) + separator.size());
  return number == 1 ? text.substr(0, next(text)) : Text();
}

std::string overlay(Text text, Text patch, Integer start, Integer count) {
  if (start + count > INT32_MAX) throw Error(sqlstate::out_of_range, "integer out of range");
  return concatenate(concatenate(substring(text, 1, start - 1), patch), from(text, start + count));
}
std::string overlay_whole(Text text, Text patch, Integer start) {
  return overlay(text, patch, start, length(patch));
}

/// The text that one of format()'s specifiers stands for, which is taken off `pattern` from after its %.
std::string expand(Text& pattern, std::span<const Column> values, std::size_t row, std::size_t& next) {
  const auto take_number = [&] {
    std::size_t number = 0;
    for (; !pattern.empty() && is_digit(pattern[0]); pattern.remove_prefix(1))
      number = std::min<std::size_t>(10 * number + (pattern[0] - '0'), INT32_MAX);
    return number;
  };
  if (const std::size_t end = pattern.find_first_not_of("0123456789"); end != Text::npos && pattern[end] == '$') {
    next = take_number();
    pattern.remove_prefix(1);
  }
  const bool aligns_left = pattern.starts_with('-');
  pattern.remove_prefix(aligns_left);
  const auto width = static_cast<Integer>(take_number());
  const char kind = pattern.empty() ? ' ' : pattern[0];
  if (kind != 's' && kind != 'I' && kind != 'L')
    throw Error(sqlstate::invalid_parameter, "format() has only the specifiers %s, %I, %L and %%");
  pattern.remove_prefix(1);
  if (next == 0 || next >= values.size()) throw Error(sqlstate::invalid_parameter, "format() has too few arguments");
  const Column& column = values[next++];
  if (column.is_null(row) && kind == 'I') throw Error(sqlstate::null_not_allowed, "NULL cannot be formatted as a name");
  const auto value = column.get<Text>(row);
  const std::string text = kind == 's'           ? std::string(value)
                           : kind == 'I'         ? quote_name(value)
                           : column.is_null(row) ? "NULL"
                                                 : quote_literal(value);
  return aligns_left ? text + padding(text, width, " ") : padding(text, width, " ") + text;
}

void format(std::span<const Column> arguments, Column& result) {
  for (std::size_t row = 0; row < arguments[0].size(); ++row) {
    std::string text;
    std::size_t next = 1;
    auto pattern = arguments[0].get<Text>(row);
    for (std::size_t at = 0; (at = pattern.find('%')) != Text::npos; check_text_size(text.size())) {
      text += pattern.substr(0, at);
      pattern.remove_prefix(at + 1);
      const bool is_percent = pattern.starts_with('%');
      pattern.remove_prefix(is_percent);
      text += is_percent ? "%" : expand(pattern, arguments, row, next);
    }
    if (arguments[0].is_null(row)) {
      result.append_null();
    } else {
      result.append(text.append(pattern));
    }
  }
}

/// The first argument goes between those of the others that are not NULL.
void concatenate_with(std::span<const Column> arguments, Column& result) {
  for (std::size_t row = 0; row < arguments[0].size(); ++row) {
    std::string text;
    Text separator;
    for (const Column& part : arguments.subspan(1)) {
      if (!part.is_null(row))
        check_text_size(
            text.append(std::exchange(separator, arguments[0].get<Text>(row))).append(part.get<Text>(row)).size());
    }
    if (arguments[0].is_null(row)) {
      result.append_null();
    } else {
      result.append(text);
    }
  }
}

}  // namespace

std::string quote_name(Text name) {
  return quote_identifier(name);
}

std::string quote_literal(Text text) {
  return text.find('\\') == Text::npos ? quote(text, '\'') : 'E' + quote(replace(text, "\\", "\\\\"), '\'');
}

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
                                 {"btrim", {text, text}, text, lifted<trim_both>}});
  library.insert(library.end(), {{"lpad", {text, integer}, text, lifted<pad_with_spaces<pad_start>>},
                                 {"rpad", {text, integer}, text, lifted<pad_with_spaces<pad_end>>},
                                 {"octet_length", {text}, integer, lifted<octet_length>},
                                 {"bit_length", {text}, integer, lifted<bit_length>},
                                 {"starts_with", {text, text}, boolean, lifted<starts_with>},
                                 {"ascii", {text}, integer, lifted<code_of>},
                                 {"chr", {integer}, text, lifted<character_for>},
                                 {"initcap", {text}, text, lifted<capitalise>},
                                 {"repeat", {text, integer}, text, lifted<repeat>},
                                 {"reverse", {text}, text, lifted<reverse>},
                                 {"translate", {text, text, text}, text, lifted<translate>},
                                 {"split_part", {text, text, integer}, text, lifted<split_part>},
                                 {"overlay", {text, text, integer, integer}, text, lifted<overlay>},
                                 {"overlay", {text, text, integer}, text, lifted<overlay_whole>},
                                 {"quote_ident", {text}, text, lifted<quote_name>},
                                 {"quote_literal", {text}, text, lifted<quote_literal>}});
  for (std::size_t count = 1; count <= max_arguments; ++count) {
    library.push_back({"format", std::vector(count, text), text, format, nullptr, true});
    if (count > 1) library.push_back({"concat_ws", std::vector(count, text), text, concatenate_with, nullptr, true});
  }
  for (const Text name : {"length", "char_length", "character_length"})
    library.push_back({name, {text}, integer, lifted<length>});
  for (const Text name : {"substring", "substr"}) {
    library.push_back({name, {text, integer}, text, lifted<from>});
    library.push_back({name, {text, integer, integer}, text, lifted<substring>});
  }
}

}  // namespace preci::query
