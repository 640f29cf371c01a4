#include "query/functions/time_template.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::query {
namespace {

/// A key comes before any that it begins with.
constexpr TemplateKey template_keys[] = {
    {"A.D.", TimeField::era, 4},
    {"A.M.", TimeField::half_of_day, 4},
    {"AD", TimeField::era, 2},
    {"AM", TimeField::half_of_day, 2},
    {"B.C.", TimeField::era, 4},
    {"BC", TimeField::era, 2},
    {"CC", TimeField::century, 2},
    {"DAY", TimeField::day_name, 9},
    {"DDD", TimeField::day_of_year, 3},
    {"DD", TimeField::day_of_month, 2},
    {"DY", TimeField::day_name, 3},
    {"D", TimeField::day_of_week, 1},
    {"FF1", TimeField::rounded_fraction, 1},
    {"FF2", TimeField::rounded_fraction, 2},
    {"FF3", TimeField::rounded_fraction, 3},
    {"FF4", TimeField::rounded_fraction, 4},
    {"FF5", TimeField::rounded_fraction, 5},
    {"FF6", TimeField::rounded_fraction, 6},
    {"FX", TimeField::exact_match},
    {"HH24", TimeField::hour_of_24, 2},
    {"HH12", TimeField::hour_of_12, 2},
    {"HH", TimeField::hour_of_12, 2},
    {"IDDD", TimeField::iso_day_of_year, 3},
    {"ID", TimeField::iso_day_of_week, 1},
    {"IW", TimeField::iso_week, 2},
    {"IYYY", TimeField::iso_year, 4},
    {"IYY", TimeField::iso_year, 3},
    {"IY", TimeField::iso_year, 2},
    {"I", TimeField::iso_year, 1},
    {"J", TimeField::julian_day, 1},
    {"MI", TimeField::minute, 2},
    {"MM", TimeField::month, 2},
    {"MONTH", TimeField::month_name, 9},
    {"MON", TimeField::month_name, 3},
    {"MS", TimeField::fraction, 3},
    {"OF", TimeField::zone_offset, 2},
    {"P.M.", TimeField::half_of_day, 4},
    {"PM", TimeField::half_of_day, 2},
    {"Q", TimeField::quarter, 1},
    {"RM", TimeField::roman_month, 4},
    {"SSSSS", TimeField::second_of_day, 5},
    {"SSSS", TimeField::second_of_day, 4},
    {"SS", TimeField::second, 2},
    {"TZH", TimeField::zone_hour, 2},
    {"TZM", TimeField::zone_minute, 2},
    {"TZ", TimeField::zone_abbreviation},
    {"US", TimeField::fraction, 6},
    {"WW", TimeField::week_of_year, 2},
    {"W", TimeField::week_of_month, 1},
    {"Y,YYY", TimeField::year_with_comma, 5},
    {"YYYY", TimeField::year, 4},
    {"YYY", TimeField::year, 3},
    {"YY", TimeField::year, 2},
    {"Y", TimeField::year, 1},
};

/// Takes a key or a modifier that is all in one case, if it is next; or, if that is allowed, a capitalised one.
std::optional<LetterCase> take_keyword(std::string_view& text, std::string_view word, bool may_be_capitalised = false) {
  const std::string_view written = text.substr(0, word.size());
  if (ascii_upper(written) != word) return std::nullopt;
  const std::string lower = ascii_lower(word);
  std::optional<LetterCase> found;
  if (written == word) {
    found = LetterCase::upper;
  } else if (written == lower) {
    found = LetterCase::lower;
  } else if (may_be_capitalised && written.substr(1) == lower.substr(1)) {
    found = LetterCase::capitalised;
  }
  if (found) text.remove_prefix(word.size());
  return found;
}

/// A prefix that no key follows is dropped.
std::optional<TemplateElement> take_template_key(std::string_view& text) {
  TemplateElement element;
  element.is_trimmed = take_keyword(text, "FM").has_value();
  element.is_translated = !element.is_trimmed && take_keyword(text, "TM");
  for (const TemplateKey& key : template_keys) {
    const bool is_name = key.field == TimeField::month_name || key.field == TimeField::day_name;
    const std::optional<LetterCase> letter_case = take_keyword(text, key.name, is_name);
    if (!letter_case) continue;
    element.key = &key;
    element.letter_case = *letter_case;
    if (const std::optional<LetterCase> ordinal = take_keyword(text, "TH")) {
      element.is_ordinal = true;
      element.ordinal_case = *ordinal;
    } else if (text.starts_with("SP")) {
      text.remove_prefix(2);  // Oracle spells the number out. PostgreSQL passes over it.
    }
    return element;
  }
  return std::nullopt;
}

TemplateElement take_template_character(std::string_view& text, bool is_quoted) {
  if (text.size() > 1 && text[0] == '\\' && (is_quoted || text[1] == '"')) text.remove_prefix(1);
  TemplateElement element{.literal = std::string(text.substr(0, byte_offset(text, 1))), .is_quoted = is_quoted};
  text.remove_prefix(element.literal.size());
  return element;
}

std::vector<TemplateElement> split_template(std::string_view text) {
  constexpr std::size_t longest_template = 1U << 20;
  if (text.size() > longest_template)
    throw Error(sqlstate::limit_exceeded, "a template may have at most {} bytes", longest_template);
  std::vector<TemplateElement> elements;
  while (!text.empty()) {
    if (std::optional<TemplateElement> element = take_template_key(text)) {
      elements.push_back(std::move(*element));
    } else if (text.starts_with('"')) {
      text.remove_prefix(1);
      while (!text.empty() && !text.starts_with('"')) elements.push_back(take_template_character(text, true));
      if (!text.empty()) text.remove_prefix(1);
    } else if (!text.empty()) {
      elements.push_back(take_template_character(text, false));
    }
  }
  return elements;
}

}  // namespace

std::span<const TemplateElement> time_template(std::string_view text) {
  // Every row usually has the same template.
  thread_local std::string last_text;
  thread_local std::vector<TemplateElement> last_elements;
  if (text != last_text) {
    last_elements = split_template(text);
    last_text = text;
  }
  return last_elements;
}

}  // namespace preci::query
