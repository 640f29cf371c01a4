#include "tools/transfer/values/spellings.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <utility>

#include <fmt/core.h>

#include "base/support/error.h"
#include "base/support/scanning.h"
#include "base/support/text.h"
#include "base/time/datetime.h"
#include "base/values/cast.h"

namespace preci::transfer {
namespace {

constexpr std::string_view blanks[] = {" ", "\t", "\u00A0", "\u202F", "\u2009"};

/// Takes off a sign before or after it, or brackets around it.
bool take_minus(std::string_view& text) {
  if (text.size() > 2 && text.front() == '(' && text.back() == ')') {
    text = text.substr(1, text.size() - 2);
    return true;
  }
  if (skip_prefix(text, "+")) return false;
  if (skip_prefix(text, "-") || skip_prefix(text, "\u2212")) return true;
  if (!text.ends_with('-')) return false;
  text.remove_suffix(1);
  return true;
}

/// Adds the further groups of digits: of three, or in India's way of two before the last.
bool add_groups(std::string_view& text, char decimal_mark, std::string& digits) {
  if (text.empty() || text.front() == decimal_mark) return true;
  const std::array<std::string_view, 7> marks{
      decimal_mark == '.' ? "," : ".", "'", "\u2019", " ", "\u00A0", "\u202F", "\u2009"};
  const auto* mark = std::ranges::find_if(marks, [&](std::string_view next) { return text.starts_with(next); });
  if (mark == marks.end()) return true;
  if (digits.empty() || digits.size() > 3 || digits.front() == '0') return false;
  std::size_t size = 0;
  while (skip_prefix(text, *mark)) {
    const std::string_view group = take_while(text, is_digit);
    if (group.size() != 3 && (group.size() != 2 || *mark != "," || size == 3)) return false;
    size = group.size();
    digits += group;
  }
  return size == 3;
}

/// From 1; 0 if the word is not the start of one of the names.
int number_of(std::string_view word, std::span<const std::string_view> names) {
  if (word.size() < 3) return 0;
  const std::string lower = ascii_lower(word);
  const auto found = std::ranges::find_if(names, [&](std::string_view name) { return name.starts_with(lower); });
  return found != names.end() ? static_cast<int>(found - names.begin()) + 1 : 0;
}

void skip_ordinal_ending(std::string_view& text) {
  for (const std::string_view ending : {"st", "nd", "rd", "th"}) {
    if (skip_prefix(text, ending)) return;
  }
}

bool is_date_sign(char c) {
  return c == '-' || c == '/' || c == '.' || c == ',' || c == ' ';
}

/// In a file GMT+2 is east of Greenwich. SQL would take it as POSIX does, for the west.
std::string with_bare_offset(std::string_view time) {
  const std::string lower = ascii_lower(time);
  const std::size_t sign = lower.find_first_of("+-");
  if (sign == lower.npos) return std::string(time);
  const std::string_view before = trim(std::string_view(lower).substr(0, sign));
  if (!before.ends_with("gmt") && !before.ends_with("utc")) return std::string(time);
  return fmt::format("{}{}", before.substr(0, before.size() - 3), time.substr(sign));
}

}  // namespace

std::string_view stripped(std::string_view text) {
  if (text.empty() || (text.front() > ' ' && text.front() <= '~' && text.back() > ' ' && text.back() <= '~'))
    return text;
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    for (const std::string_view blank : blanks) {
      skip_prefix(text, blank);
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::optional<std::string> plain_number(std::string_view text, char decimal_mark) {
  const bool is_negative = take_minus(text);
  std::string digits(take_while(text, is_digit));
  if (!add_groups(text, decimal_mark, digits)) return std::nullopt;
  if (skip_prefix(text, {&decimal_mark, 1})) digits.append(".").append(take_while(text, is_digit));
  if (std::ranges::none_of(digits, is_digit)) return std::nullopt;
  if (skip_prefix(text, "e") || skip_prefix(text, "E")) {
    digits += 'e';
    if (!skip_prefix(text, "+") && skip_prefix(text, "-")) digits += '-';
    if (!is_digit(digits.append(take_while(text, is_digit)).back())) return std::nullopt;
  }
  return text.empty() ? std::optional(is_negative ? '-' + digits : digits) : std::nullopt;
}

std::string significant_digits(std::string_view number) {
  std::string digits(number.substr(0, number.find('e')));
  std::erase_if(digits, [](char c) { return !is_digit(c); });
  digits.erase(0, digits.find_first_not_of('0'));
  return digits.erase(digits.find_last_not_of('0') + 1);
}

bool is_valid(std::string_view text, TypeId type) {
  try {
    cast(Value(text), {}, {type});
    return true;
  } catch (const Error&) {
    return false;
  }
}

std::optional<SpeltTime> SpeltTime::read(std::string_view text) {
  const auto take_number = [&](std::size_t least_digits, int limit) -> std::optional<int> {
    const std::string_view digits = take_while(text, is_digit);
    int number = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
    return digits.size() >= least_digits && digits.size() <= 2 && number < limit ? std::optional(number) : std::nullopt;
  };
  const bool is_end_of_day = text == "24:00" || text == "24:00:00";
  const std::optional<int> hour = take_number(1, is_end_of_day ? 25 : 24);
  const std::optional<int> minute = skip_prefix(text, ":") ? take_number(2, 60) : std::nullopt;
  if (!hour || !minute) return std::nullopt;
  SpeltTime time{.hour = *hour, .minute = *minute, .has_seconds = skip_prefix(text, ":")};
  if (time.has_seconds && !take_number(2, 60)) return std::nullopt;
  if (time.has_seconds && skip_prefix(text, ".") && take_while(text, is_digit).empty()) return std::nullopt;
  const std::string rest = ascii_lower(trim(text));
  time.has_half_day = (rest == "am" || rest == "pm") && time.hour <= 12;
  return rest.empty() || time.has_half_day ? std::optional(time) : std::nullopt;
}

bool has_zone(std::string_view time) {
  take_while(time, [](char c) { return is_digit(c) || c == ':' || c == '.'; });
  const std::string rest = ascii_lower(trim(time));
  return !rest.empty() && rest != "am" && rest != "pm";
}

bool is_finer_than_microseconds(std::string_view time) {
  constexpr std::size_t kept_digits = 6;
  take_while(time, [](char c) { return is_digit(c) || c == ':'; });
  return skip_prefix(time, ".") &&
         take_while(time, is_digit).find_first_not_of('0', kept_digits) != std::string_view::npos;
}

std::optional<SpeltDate> SpeltDate::read(std::string_view text) {
  if (std::string_view rest = text; number_of(take_while(rest, is_letter), day_names) > 0) {
    take_while(rest, is_date_sign);
    text = rest;
  }
  SpeltDate date;
  std::array<std::string_view, 3> words;
  std::array<std::string_view, 3> signs;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) signs[i] = take_while(text, is_date_sign);
    const bool is_number = !text.empty() && is_digit(text.front());
    words[i] = take_while(text, is_number ? is_digit : is_letter);
    if (is_number) {
      if (words[i].size() > 4) return std::nullopt;
      std::from_chars(words[i].begin(), words[i].end(), date.parts[i]);
      if (i < 2) skip_ordinal_ending(text);
    } else {
      date.parts[i] = number_of(words[i], month_names);
      if (i == 2 || date.order || date.parts[i] == 0) return std::nullopt;
      date.order = i == 0 ? DateOrder::month_first : DateOrder::day_first;
    }
  }
  if (!date.order && (trim(signs[1]) != trim(signs[2]) || trim(signs[1]).size() != 1 || trim(signs[1]) == ","))
    return std::nullopt;
  const bool starts_with_year = words[0].size() == 4 && is_digit(words[0].front());
  if (starts_with_year) date.order = DateOrder::year_first;
  date.has_short_year = !starts_with_year && words[2].size() == 2;
  date.has_points = trim(signs[1]) == ".";
  if (!starts_with_year && !date.has_short_year && words[2].size() != 4) return std::nullopt;
  if (!text.empty() && !skip_prefix(text, "T") && take_while(text, [](char c) { return c == ' ' || c == ','; }).empty())
    return std::nullopt;
  date.time = text;
  return text.empty() || (is_digit(text.front()) && text.find(':') < 3) ? std::optional(date) : std::nullopt;
}

std::optional<std::string> SpeltDate::plain(DateOrder assumed, int first_year) const {
  const bool may_begin_with_year = has_short_year && order == DateOrder::day_first;  // As in 26-Mar-02.
  const DateOrder used = may_begin_with_year && assumed == DateOrder::year_first ? assumed : order.value_or(assumed);
  if (used == DateOrder::year_first && !order && !has_short_year) return std::nullopt;
  int year = parts[used == DateOrder::year_first ? 0 : 2];
  const int month = parts[used == DateOrder::month_first ? 0 : 1];
  int day = parts[1];
  if (used == DateOrder::day_first) day = parts[0];
  if (used == DateOrder::year_first) day = parts[2];
  if (has_short_year && year > 99) return std::nullopt;
  if (has_short_year) year = first_year + (year - first_year % 100 + 100) % 100;
  if (year < 1 || month > 12 || day > 31 || !(std::chrono::year(year) / month / day).ok()) return std::nullopt;
  return fmt::format("{:04}-{:02}-{:02}{}{}", year, month, day, time.empty() ? "" : " ", with_bare_offset(time));
}

}  // namespace preci::transfer
