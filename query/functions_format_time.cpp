// to_char of times, and to_date and to_timestamp, by templates such as 'DD Mon YYYY HH24:MI'.

#include <algorithm>
#include <map>
#include <optional>

#include "base/error.h"
#include "base/text.h"
#include "base/time_zone.h"
#include "query/functions.h"
#include "query/moment.h"

namespace preci::query {
namespace {

using Integer = std::int64_t;
using Text = std::string_view;

constexpr Text day_names[] = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

struct Numeral {
  Text key;
  int digits;
  Integer (*of)(const Moment&);
  bool is_of_clock = false;
};

Integer twelve_hour(const Moment& m) {
  return (m.time / microseconds_per_hour + 11) % 12 + 1;
}

/// A key comes before any that it begins with.
constexpr Numeral numerals[] = {
    {"HH24", 2, [](const Moment& m) { return m.time / microseconds_per_hour; }, true},
    {"HH12", 2, twelve_hour, true},
    {"HH", 2, twelve_hour, true},
    {"MI", 2, [](const Moment& m) { return m.time / microseconds_per_minute % 60; }, true},
    {"SSSS", 1, [](const Moment& m) { return m.time / microseconds_per_second; }, true},
    {"SS", 2, [](const Moment& m) { return m.time / microseconds_per_second % 60; }, true},
    {"MS", 3, [](const Moment& m) { return m.time / 1000 % 1000; }, true},
    {"US", 6, [](const Moment& m) { return m.time % microseconds_per_second; }, true},
    {"YYYY", 4, [](const Moment& m) -> Integer { return m.date.year; }},
    {"YYY", 3, [](const Moment& m) -> Integer { return m.date.year % 1000; }},
    {"YY", 2, [](const Moment& m) -> Integer { return m.date.year % 100; }},
    {"Y", 1, [](const Moment& m) -> Integer { return m.date.year % 10; }},
    {"IYYY", 4, [](const Moment& m) -> Integer { return m.thursday().date.year; }},
    {"IW", 2, [](const Moment& m) { return m.iso_week(); }},
    {"ID", 1, [](const Moment& m) { return m.days_since_monday() + 1; }},
    {"MM", 2, [](const Moment& m) -> Integer { return m.date.month; }},
    {"DDD", 3, [](const Moment& m) { return m.day_of_year(); }},
    {"DD", 2, [](const Moment& m) -> Integer { return m.date.day; }},
    {"D", 1, [](const Moment& m) { return (m.days_since_monday() + 1) % 7 + 1; }},
    {"WW", 2, [](const Moment& m) { return (m.day_of_year() + 6) / 7; }},
    {"W", 1, [](const Moment& m) -> Integer { return (m.date.day + 6) / 7; }},
    {"Q", 1, [](const Moment& m) -> Integer { return (m.date.month + 2) / 3; }},
    {"CC", 2, [](const Moment& m) -> Integer { return (m.date.year + 99) / 100; }},
    {"J", 1, [](const Moment& m) { return m.julian_day(); }},
};

constexpr Text words[] = {"MONTH", "MON", "DAY", "DY", "AM", "PM", "A.M.", "P.M.", "TZ", "OF"};
constexpr Text unsupported_keys[] = {"Y,YYY", "IDDD", "TZH", "TZM",  "FF",   "FX",   "TM",
                                     "RM",    "BC",   "AD",  "B.C.", "A.D.", "SSSSS"};

/// One part of a template: a key, or else literal text.
struct Element {
  Text key;
  const Numeral* numeral = nullptr;
  std::string written;
  bool is_trimmed = false;
  std::string ordinal;  ///< "TH" or "th", if it has that suffix.
};

bool begins_with(Text text, Text key) {
  const std::string start(text.substr(0, key.size()));
  const bool may_be_capitalised = key == "MONTH" || key == "MON" || key == "DAY" || key == "DY";
  return start == key || start == ascii_lower(key) ||
         (may_be_capitalised && start == key[0] + ascii_lower(key.substr(1)));
}

Element take_element(Text& pattern) {
  Element element{.is_trimmed = begins_with(pattern, "FM")};
  pattern.remove_prefix(element.is_trimmed ? 2 : 0);
  const auto is_next = [&](Text key) { return begins_with(pattern, key); };
  if (const Text* key = std::ranges::find_if(unsupported_keys, is_next); key != std::end(unsupported_keys)) {
    throw Error(sqlstate::not_supported, "{} in a template is not supported", *key)
        .hint("Text that is meant literally goes in double quotes.");
  }
  if (const Text* word = std::ranges::find_if(words, is_next); word != std::end(words)) {
    element.key = *word;
  } else if (const Numeral* numeral = std::ranges::find_if(numerals, is_next, &Numeral::key);
             numeral != std::end(numerals)) {
    element.key = numeral->key;
    element.numeral = numeral;
  }
  const std::size_t closing = std::min(pattern.find('"', 1), pattern.size());
  const bool is_quoted = pattern.starts_with('"');
  element.written = is_quoted ? pattern.substr(1, closing - 1)
                              : pattern.substr(0, element.key.empty() ? byte_offset(pattern, 1) : element.key.size());
  pattern.remove_prefix(is_quoted ? std::min(closing + 1, pattern.size()) : element.written.size());
  if (element.numeral != nullptr && is_next("TH")) element.ordinal = pattern.substr(0, 2);
  pattern.remove_prefix(element.ordinal.size());
  return element;
}

/// In the letter case of the key as it was written.
std::string cased(Text lower, Text written) {
  if (written[0] >= 'a') return std::string(lower);
  return written[1] >= 'a' ? ascii_upper(lower.substr(0, 1)).append(lower.substr(1)) : ascii_upper(lower);
}

std::string show_number(const Element& element, Integer number) {
  const bool is_fraction = element.key == "MS" || element.key == "US";
  const std::string digits = fmt::format(
      "{:0{}}", number, element.is_trimmed && !is_fraction ? 1 : element.numeral->digits + (number < 0 ? 1 : 0));
  constexpr Text endings[] = {"th", "st", "nd", "rd"};
  const Integer last = std::abs(number) % 10;
  return element.ordinal.empty()
             ? digits
             : digits + cased(endings[last > 3 || std::abs(number) % 100 / 10 == 1 ? 0 : last], element.ordinal);
}

std::string show_word(const Element& element, const Moment& moment, std::optional<Integer> instant) {
  const Text key = element.key;
  if (key == "OF") return format_offset(instant ? TimeZone::current().seconds_east_at(*instant) : 0);
  if (key == "TZ")
    return instant ? cased(ascii_lower(TimeZone::current().abbreviation_at(*instant)), element.written) : "";
  if (key[0] == 'A' || key[0] == 'P')
    return cased((moment.time / microseconds_per_hour % 24 < 12 ? 'a' : 'p') + ascii_lower(key.substr(1)),
                 element.written);
  const Text name = key[0] == 'M' ? month_names[moment.date.month - 1] : day_names[moment.days_since_monday()];
  if (key == "MON" || key == "DY") return cased(name.substr(0, 3), element.written);
  return fmt::format("{:<{}}", cased(name, element.written), element.is_trimmed ? 1 : 9);
}

template <class Show>
std::optional<std::string> fill(Text pattern, Show&& show) {
  if (pattern.empty()) return std::nullopt;
  std::string text;
  while (!pattern.empty()) {
    const Element element = take_element(pattern);
    check_text_size(text.append(element.key.empty() ? element.written : show(element)).size());
  }
  return text;
}

std::optional<std::string> show_moment(const Moment& moment, std::optional<Integer> instant, Text pattern) {
  return fill(pattern, [&](const Element& element) {
    return element.numeral != nullptr ? show_number(element, element.numeral->of(moment))
                                      : show_word(element, moment, instant);
  });
}
std::optional<std::string> show_timestamp(Integer timestamp, Text pattern) {
  return show_moment(Moment(timestamp), std::nullopt, pattern);
}
std::optional<std::string> show_instant(Integer instant, Text pattern) {
  return show_moment(Moment(TimeZone::current().to_local(instant)), instant, pattern);
}

std::optional<std::string> show_interval(const Interval& interval, Text pattern) {
  Moment parts(0);
  parts.time = interval.microseconds;
  parts.date = {interval.months / 12, interval.months % 12, interval.days};
  return fill(pattern, [&](const Element& element) {
    const Text key = element.key;
    if (element.numeral != nullptr && (element.numeral->is_of_clock || key[0] == 'Y' || key == "MM" || key == "DD"))
      return show_number(element, element.numeral->of(parts));
    if (key[0] == 'A' || key[0] == 'P') return show_word(element, parts, std::nullopt);
    throw Error(sqlstate::invalid_datetime, "an interval has no {}", key);
  });
}
std::optional<std::string> show_time(Integer time, Text pattern) {
  return show_interval({0, 0, time}, pattern);
}

/// Reads a text by a template. Separators and blanks need not match it exactly.
class TemplateReader {
 public:
  TemplateReader(Text text, Text pattern) : rest_(text) {
    while (!pattern.empty() && !trim(rest_).empty()) {
      const Element element = take_element(pattern);
      if (element.key.empty()) {
        skip_literal(element.written);
        continue;
      }
      rest_ = rest_.substr(rest_.find_first_not_of(" \t"));
      Text ahead = pattern;
      element.numeral != nullptr ? read_number(element, !ahead.empty() && take_element(ahead).numeral != nullptr)
                                 : read_word(element.key);
    }
  }

  Integer timestamp() const {
    Integer hour = part("HH24", part("HH", 0));
    if (parts_.contains("HH") || parts_.contains("PM")) {
      if (hour < 1 || hour > 12)
        throw Error(sqlstate::invalid_datetime, "{} is no hour of a 12-hour clock", hour).hint("HH24 takes 0 to 23.");
      hour = hour % 12 + 12 * part("PM", 0);
    }
    const auto year = static_cast<int>(part("YYYY", 1));
    const Integer day =
        to_days({year, static_cast<int>(part("MM", 1)), static_cast<int>(part("DD", 1))}) + part("DDD", 1) - 1;
    if (hour > 23 || part("MI", 0) > 59 || part("SS", 0) > 59 || to_calendar(day).year != year)
      throw Error(sqlstate::datetime_out_of_range, "a field of the date or time is out of range");
    return day * microseconds_per_day +
           ((hour * 60 + part("MI", 0)) * 60 + part("SS", 0) + part("SSSS", 0)) * microseconds_per_second +
           part("US", 0);
  }

 private:
  Integer part(Text key, Integer otherwise) const { return parts_.contains(key) ? parts_.at(key) : otherwise; }
  [[noreturn]] void fail(Text key) const {
    throw Error(sqlstate::invalid_datetime, "\"{}\" is no value for {}", abbreviate(rest_), key);
  }

  void skip_literal(Text literal) {
    const bool is_separator = literal.size() == 1 && !is_letter(literal[0]) && !is_digit(literal[0]);
    if (!is_separator || (!is_letter(rest_[0]) && !is_digit(rest_[0])))
      rest_.remove_prefix(byte_offset(rest_, character_count(literal)));
  }

  void read_number(const Element& element, bool is_followed_by_number) {
    const Text key = element.key;
    const std::size_t most = is_followed_by_number && !element.is_trimmed ? element.numeral->digits : 9;
    std::string digits(rest_.substr(0, std::min(rest_.find_first_not_of("0123456789"), most)));
    if (digits.empty()) fail(key);
    rest_.remove_prefix(std::min(digits.size() + element.ordinal.size(), rest_.size()));
    if (key == "MS" || key == "US") digits.resize(6, '0');
    const Integer number = std::stoll(digits);
    if (key == "YY" && digits.size() < 4) return void(parts_["YYYY"] = number + (number < 70 ? 2000 : 1900));
    constexpr Text read_keys[] = {"YYYY", "YY", "MM", "DD",   "DDD", "HH24", "HH12",
                                  "HH",   "MI", "SS", "SSSS", "MS",  "US"};
    if (std::ranges::count(read_keys, key) == 0)
      throw Error(sqlstate::not_supported, "{} is not supported for reading a time", key);
    parts_[key == "YY" ? "YYYY" : key == "HH12" ? "HH" : key == "MS" ? "US" : key] = number;
  }

  void read_word(Text key) {
    if (key == "TZ" || key == "OF") throw Error(sqlstate::not_supported, "{} is not supported for reading a time", key);
    const auto choose = [&](std::span<const Text> names, std::size_t letters) -> Integer {
      const auto name = std::ranges::find_if(names, [&](Text known) {
        return ascii_lower(rest_.substr(0, known.size())).starts_with(known.substr(0, letters));
      });
      if (name == names.end()) fail(key);
      rest_.remove_prefix(std::min(name->size(), letters));
      return name - names.begin();
    };
    constexpr Text halves[] = {"am", "pm", "a.m.", "p.m."};
    const std::size_t letters = key == "MON" || key == "DY" ? 3 : Text::npos;
    if (key[0] == 'M') parts_["MM"] = choose(month_names, letters) + 1;
    if (key[0] == 'D') choose(day_names, letters);
    if (key[0] == 'A' || key[0] == 'P') parts_["PM"] = choose(halves, letters) % 2;
  }

  Text rest_;
  std::map<Text, Integer> parts_;
};

Integer read_date(Text text, Text pattern) {
  return day_of(TemplateReader(text, pattern).timestamp());
}
Integer read_instant(Text text, Text pattern) {
  return TimeZone::current().to_instant(checked_timestamp(TemplateReader(text, pattern).timestamp()));
}

}  // namespace

void add_time_formats(std::vector<Function>& library) {
  using enum TypeId;
  library.insert(library.end(), {{"to_char", {timestamp, text}, text, lifted<show_timestamp>},
                                 {"to_char", {timestamp_with_zone, text}, text, lifted<show_instant>},
                                 {"to_char", {interval, text}, text, lifted<show_interval>},
                                 {"to_char", {time, text}, text, lifted<show_time>},
                                 {"to_date", {text, text}, date, lifted<read_date>},
                                 {"to_timestamp", {text, text}, timestamp_with_zone, lifted<read_instant>}});
}

}  // namespace preci::query
