#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

// Templates such as 'DD Mon YYYY HH24:MI', by which to_char writes times, and to_date and to_timestamp read them.

namespace preci::query {

enum class TimeField : std::uint8_t {
  // Numbers.
  hour_of_24,
  hour_of_12,
  minute,
  second,
  second_of_day,
  fraction,          ///< MS and US.
  rounded_fraction,  ///< FF1 to FF6.
  year,
  year_with_comma,
  century,
  quarter,
  month,
  week_of_year,
  week_of_month,
  day_of_year,
  day_of_month,
  day_of_week,
  julian_day,
  iso_year,
  iso_week,
  iso_day_of_year,
  iso_day_of_week,
  zone_minute,
  // The rest do not begin with a digit.
  zone_hour,
  zone_offset,
  zone_abbreviation,
  month_name,
  roman_month,
  day_name,
  half_of_day,
  era,
  exact_match,  ///< FX.
};

struct TemplateKey {
  std::string_view name;
  TimeField field;
  int width = 0;  ///< Its usual number of digits or letters.

  bool is_number() const { return field < TimeField::zone_hour; }
};

enum class LetterCase : std::uint8_t { upper, capitalised, lower };

/// A key with its modifiers, or else one character of literal text.
struct TemplateElement {
  const TemplateKey* key = nullptr;
  LetterCase letter_case = LetterCase::upper;
  bool is_trimmed = false;     ///< FM.
  bool is_translated = false;  ///< TM. The language is always English.
  bool is_ordinal = false;     ///< TH.
  LetterCase ordinal_case = LetterCase::upper;

  std::string literal;
  bool is_quoted = false;
};

/// The result lasts until this thread asks for another template.
std::span<const TemplateElement> time_template(std::string_view text);

inline constexpr std::string_view roman_months[] = {"i",   "ii",   "iii", "iv", "v",  "vi",
                                                    "vii", "viii", "ix",  "x",  "xi", "xii"};

std::int64_t date_by_template(std::string_view text, std::string_view pattern);
std::int64_t instant_by_template(std::string_view text, std::string_view pattern);

}  // namespace preci::query
