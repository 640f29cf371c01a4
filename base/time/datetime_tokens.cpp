#include "base/time/datetime_tokens.h"

#include "base/time/datetime.h"
#include "base/time/datetime_scanner.h"

namespace preci::inline base {
namespace {

bool is_date_separator(char c) {
  return c == '-' || c == '/' || c == '.';
}

TimeToken::Kind scan_from_digit(TimeScanner& scanner) {
  scanner.take_while(is_digit);
  if (scanner.peek() == ':') {
    scanner.take_while([](char c) { return is_digit(c) || c == ':' || c == '.'; });
    return TimeToken::Kind::clock;
  }
  const char separator = scanner.peek();
  if (!is_date_separator(separator)) return TimeToken::Kind::number;
  scanner.skip(separator);
  if (scanner.take_while(is_digit).empty()) {
    scanner.take_while([&](char c) { return is_letter_or_digit(c) || c == separator; });
    return TimeToken::Kind::compound;
  }
  if (scanner.peek() != separator) return separator == '.' ? TimeToken::Kind::number : TimeToken::Kind::compound;
  scanner.take_while([&](char c) { return is_digit(c) || c == separator; });
  return TimeToken::Kind::compound;
}

/// A word that a digit or a plus follows begins a POSIX zone, unless it has a meaning of its own.
bool stands_alone(std::string_view word) {
  return is_listed(word,
                   "t j jd julian am pm ad bc at on dst now today tomorrow yesterday allballs epoch y m d h mm s") ||
         month_named(word) || is_day_name(word);
}

TimeToken::Kind scan_from_letter(TimeScanner& scanner) {
  const std::string_view word = scanner.take_while(is_letter);
  const char next = scanner.peek();
  if (scanner.rest().starts_with(". ") && month_named(word)) return TimeToken::Kind::word;
  const bool goes_on = is_date_separator(next) || ((next == '+' || is_digit(next)) && !stands_alone(word));
  if (!goes_on) return TimeToken::Kind::word;
  scanner.take_while(
      [](char c) { return is_letter_or_digit(c) || is_date_separator(c) || c == '+' || c == '_' || c == ':'; });
  return TimeToken::Kind::compound;
}

TimeToken::Kind scan_from_sign(TimeScanner& scanner) {
  scanner.take_sign();
  scanner.take_while(is_blank);
  if (!scanner.take_while(is_letter).empty()) return TimeToken::Kind::word;
  scanner.take_while([](char c) { return is_digit(c) || c == ':' || c == '.' || c == '-'; });
  return TimeToken::Kind::offset;
}

}  // namespace

std::optional<TimeTokens> split_time(std::string_view text) {
  TimeTokens tokens;
  for (TimeScanner scanner(text); !scanner.at_end();) {
    const std::string_view start = scanner.rest();
    const char first = scanner.peek();
    TimeToken::Kind kind = TimeToken::Kind::number;
    if (is_digit(first)) {
      kind = scan_from_digit(scanner);
    } else if (is_letter(first)) {
      kind = scan_from_letter(scanner);
    } else if (first == '+' || first == '-') {
      kind = scan_from_sign(scanner);
    } else if (first == '.' && !start.starts_with(". ")) {
      scanner.take_fraction();
    } else if (is_blank(first) || is_punctuation(first)) {
      scanner.skip(first);
      continue;
    } else {
      return std::nullopt;
    }
    if (tokens.size() == TimeTokens::static_capacity) return std::nullopt;
    tokens.push_back({kind, start.substr(0, start.size() - scanner.rest().size())});
  }
  return tokens;
}

std::optional<int> month_named(std::string_view word) {
  const auto* found = std::ranges::find_if(month_names, [&](std::string_view name) { return name.starts_with(word); });
  if (word.size() < 3 || found == std::end(month_names)) return std::nullopt;
  return static_cast<int>(found - month_names) + 1;
}

bool is_day_name(std::string_view word) {
  const auto is_named = [&](std::string_view name) { return word == name || word == name.substr(0, 3); };
  return std::ranges::any_of(day_names, is_named) || is_listed(word, "tues weds thur thurs");
}

bool is_relative_time(std::string_view text) {
  const std::string lower = ascii_lower(text);
  bool is_relative = false;
  for (TimeScanner scanner(lower); !scanner.at_end() && !is_relative;) {
    scanner.take_while([](char c) { return !is_letter(c); });
    const std::string_view word = scanner.take_while(is_letter);
    is_relative = word == "now" || word == "today" || word == "tomorrow" || word == "yesterday";
  }
  return is_relative;
}

}  // namespace preci::inline base
