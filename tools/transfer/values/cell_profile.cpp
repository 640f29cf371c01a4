#include "tools/transfer/values/cell_profile.h"

#include <algorithm>
#include <charconv>

#include "base/support/text.h"
#include "tools/transfer/values/spellings.h"
#include "tools/transfer/values/vocabulary.h"

namespace preci::transfer {
namespace {

using Amount = std::array<double, 2>;

/// The usual case, without copying: digits with at most a minus and a point.
std::optional<Amount> simple_amount(std::string_view text) {
  double number = 0;
  const char* const end = text.data() + text.size();
  if (!is_digit(text.back()) || std::from_chars(text.data(), end, number, std::chars_format::fixed).ptr != end)
    return std::nullopt;
  const bool may_mark_thousands = text.size() > 4 && text[text.size() - 4] == '.';
  return Amount{number, may_mark_thousands ? number * 1000 : number};
}

std::optional<Amount> spelt_amount(std::string_view spelt) {
  std::string text(spelt);
  for (const std::string_view sign : {"$", "€", "£", "¥", "%"}) {
    if (const std::size_t at = text.find(sign); at != text.npos) text.erase(at, sign.size());
  }
  const std::optional<std::string> with_point = plain_number(stripped(text), '.');
  const std::optional<std::string> with_comma = plain_number(stripped(text), ',');
  if (!with_point && !with_comma) return std::nullopt;
  const auto amount_of = [](const std::string& plain) {
    double number = 0;
    std::from_chars(plain.data(), plain.data() + plain.size(), number);
    return number;
  };
  return Amount{amount_of(with_point ? *with_point : *with_comma), amount_of(with_comma ? *with_comma : *with_point)};
}

/// As 2026-03-02T10:00Z, 2/3/26 and 10:30 are.
bool has_date_signs(std::string_view text) {
  const auto is_allowed = [](char c) {
    return is_digit(c) || c == '-' || c == ':' || c == '/' || c == '.' || c == ' ' || c == '+' || c == 'T' || c == 'Z';
  };
  const auto is_divider = [](char c) { return c == '-' || c == ':' || c == '/'; };
  return is_digit(text.front()) && is_digit(text[text.size() - (text.ends_with('Z') ? 2 : 1)]) &&
         std::ranges::all_of(text, is_allowed) && std::ranges::any_of(text, is_divider);
}

/// A year at its end, or a time somewhere.
bool has_digits_of_date(std::string_view text) {
  constexpr std::size_t shortest_date = 6;
  return text.size() >= shortest_date && (is_digit(text.back()) || text.find(':') != text.npos);
}

}  // namespace

CellProfile CellProfile::of(const InputCell& cell) {
  constexpr std::size_t longest_value = 64;
  const std::string_view text = cell.kind == InputCell::Kind::null ? std::string_view() : stripped(cell.text);
  if (text.empty()) return {};
  if (text.size() > longest_value) return {Kind::word, text};
  if (!is_letter(text.front()) && (!is_letter(text.back()) || text.ends_with('Z'))) {
    if (const auto amount = simple_amount(text)) return {Kind::number, text, *amount};
    if (has_date_signs(text)) return {Kind::date, text};
    if (const auto amount = spelt_amount(text)) return {Kind::number, text, *amount};
  }
  if (has_digits_of_date(text) && SpeltDate::read(text)) return {Kind::date, text};
  return {is_missing_word(text) ? Kind::missing : Kind::word, text};
}

bool CellProfile::is_period() const {
  return is_value() && (text.starts_with("19") || text.starts_with("20")) &&
         text.substr(0, text.find_first_of("-/")).size() == 4;
}

}  // namespace preci::transfer
