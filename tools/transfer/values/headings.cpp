#include "tools/transfer/values/headings.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "base/support/text.h"
#include "base/text/names.h"

namespace preci::transfer {
namespace {

enum class SignSpelling : std::uint8_t { meaningful_signs, telling_signs_too };

/// Whether its last word, in lower case, seems to be.
bool is_plural(std::string_view heading) {
  while (!heading.empty() && !is_letter(heading.back())) heading.remove_suffix(1);
  return heading.ends_with('s') && !heading.ends_with("ss") && !heading.ends_with("us") && !heading.ends_with("is");
}

/// A count of sales is not the sales, but `Item #` may well be the item. "# of" says as much without the sign.
std::string_view word_for_number_sign(std::string_view heading, std::size_t at, SignSpelling spelling) {
  const bool is_count = is_plural(heading) || (at == 0 && heading.starts_with("# "));
  if (is_count && !heading.substr(at).starts_with("# of ")) return at == 0 ? "num" : "no";
  return spelling == SignSpelling::telling_signs_too ? "no" : "";
}

/// Empty for a sign that only parts two words.
std::string_view word_for_sign(std::string_view heading, std::size_t at, SignSpelling spelling) {
  const bool spells_telling = spelling == SignSpelling::telling_signs_too;
  switch (heading[at]) {
    case '%': return "pct";
    case '+': return "plus";
    case '<': return "lt";
    case '>': return "gt";
    case '-': return at > 0 && at + 1 == heading.size() && is_letter(heading[at - 1]) ? "minus" : "";
    case '#': return word_for_number_sign(heading, at, spelling);
    case '$': return spells_telling ? "dollar" : "";
    case '@': return spells_telling ? "at" : "";
    case '*': return spells_telling ? "star" : "";
    default: return "";
  }
}

std::string spelt_name(std::string_view heading, SignSpelling spelling) {
  constexpr std::size_t room_at_end = 16;  // For a last sign, and a number.
  std::string lower = unicode_lower(trim(heading));
  for (std::size_t at = 0; (at = lower.find("\u00A0", at)) != lower.npos;) lower.replace(at, 2, " ");
  std::string name = lower.starts_with('_') ? "_" : "";
  const auto end_word = [&] {
    if (!name.empty() && name.back() != '_') name += '_';
  };
  for (std::size_t at = 0; at < lower.size(); ++at) {
    const char c = lower[at];
    if (name.size() + room_at_end >= max_name_bytes && !is_continuation_byte(c)) break;
    if (is_letter(c) || is_digit(c) || static_cast<unsigned char>(c) >= 0x80) {
      name += c;
      continue;
    }
    end_word();
    name += word_for_sign(lower, at, spelling);
    end_word();
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

/// What two spellings of one name share. An underscore counts only at the start, and between digits.
std::string letters_of_name(std::string_view heading) {
  std::string name = column_name(heading);
  constexpr std::string_view percent = "percent";
  if (const std::size_t at = name.find(percent); at != name.npos) name.replace(at, percent.size(), "pct");
  std::string letters;
  for (std::size_t at = 0; at < name.size(); ++at) {
    if (name[at] != '_' || at == 0 || (is_digit(name[at - 1]) && is_digit(name[at + 1]))) letters += name[at];
  }
  return letters;
}

/// The lower it is, the better a heading's claim to its name.
int claim_of(const std::string& heading, const std::string& name) {
  if (name.empty()) return 3;
  if (drops_telling_sign(heading)) return 2;
  return heading == name ? 0 : 1;
}

}  // namespace

std::string column_name(std::string_view heading) {
  return spelt_name(heading, SignSpelling::meaningful_signs);
}

std::string_view without_comment_sign(std::string_view heading) {
  return heading.starts_with("# ") && !is_plural(ascii_lower(heading)) ? trim(heading.substr(1)) : heading;
}

bool drops_telling_sign(std::string_view heading) {
  return spelt_name(heading, SignSpelling::telling_signs_too) != column_name(heading);
}

std::vector<std::string> distinct_names(std::span<const std::string> headings, std::size_t first_number) {
  std::vector<std::string> names;
  std::vector<int> claims;
  std::map<std::string, std::size_t> uses;
  for (const std::string& heading : headings) {
    names.push_back(column_name(heading));
    claims.push_back(claim_of(heading, names.back()));
    ++uses[names.back()];
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) {
      names[i] = fmt::format("column_{}", first_number + i);
    } else if (uses[names[i]] > 1) {
      names[i] = spelt_name(headings[i], SignSpelling::telling_signs_too);
    }
  }

  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return claims[i]; });
  std::set<std::string> taken;
  std::vector<std::size_t> losers;
  for (const std::size_t i : order) {
    if (!taken.insert(names[i]).second) losers.push_back(i);
  }
  std::map<std::string, int> last_numbers;
  for (const std::size_t i : losers) {
    const std::string stem = names[i];
    int& number = last_numbers.try_emplace(stem, 1).first->second;
    while (!taken.insert(names[i]).second) names[i] = fmt::format("{}_{}", stem, ++number);
  }
  return names;
}

ColumnFinder::ColumnFinder(const std::vector<std::string>& columns) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    by_name_.emplace(columns[i], i);
    by_letters_.emplace(letters_of_name(columns[i]), i);
  }
}

std::optional<std::size_t> ColumnFinder::exactly(const std::string& heading) const {
  const auto found = by_name_.find(heading);
  return found != by_name_.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<std::size_t> ColumnFinder::find(const std::string& heading) const {
  if (by_name_.empty()) return std::nullopt;
  if (const auto column = exactly(heading)) return column;
  if (const auto column = exactly(column_name(heading))) return column;
  const std::string letters = letters_of_name(heading);
  if (letters.empty() || by_letters_.count(letters) != 1) return std::nullopt;
  return by_letters_.find(letters)->second;
}

}  // namespace preci::transfer
