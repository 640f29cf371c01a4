#include "query/patterns/character_set.h"

#include <algorithm>
#include <map>
#include <mutex>

namespace preci::query {
namespace {

CharacterRanges scan_class(CharacterClass kind, char32_t last) {
  CharacterRanges ranges;
  for (char32_t character = 0; character <= last; ++character) {
    if (!is_in_class(character, kind)) continue;
    if (ranges.empty() || ranges.back().last + 1 != character) ranges.push_back({.first = character});
    ranges.back().last = character;
  }
  return ranges;
}

/// Asking about every character takes milliseconds, so the answers are kept.
const CharacterRanges& class_members(CharacterClass kind, char32_t last) {
  static std::mutex mutex;
  static std::map<std::pair<CharacterClass, char32_t>, CharacterRanges> known;
  const std::scoped_lock lock(mutex);
  CharacterRanges& ranges = known[{kind, last}];
  if (ranges.empty()) ranges = scan_class(kind, last);
  return ranges;
}

/// The characters that have another case, in ascending order.
const std::vector<char32_t>& cased_characters() {
  static const std::vector<char32_t> characters = [] {
    constexpr char32_t first_ideographic_plane = 0x20000;
    std::vector<char32_t> found;
    for (char32_t character = 0; character < first_ideographic_plane; ++character) {
      if (to_lower_case(character) != to_upper_case(character)) found.push_back(character);
    }
    return found;
  }();
  return characters;
}

void add_both_cases(char32_t character, CharacterRanges& ranges) {
  for (const char32_t variant : {to_lower_case(character), to_upper_case(character)})
    ranges.push_back({variant, variant});
}

/// Sorts the ranges, joins those that touch, and cuts them off after `last`.
CharacterRanges normalized(CharacterRanges ranges, char32_t last) {
  std::ranges::sort(ranges, {}, &CharacterRange::first);
  CharacterRanges result;
  for (const CharacterRange& range : ranges) {
    if (range.first > last) break;
    if (result.empty() || result.back().last + 1 < range.first) result.push_back({range.first, range.first});
    result.back().last = std::clamp(range.last, result.back().last, last);
  }
  return result;
}

/// A single character gives way to its two cases, even if, being in title case, it is neither.
CharacterRanges in_both_cases(const CharacterRanges& ranges) {
  CharacterRanges result;
  CharacterRanges spans;
  for (const CharacterRange& range : ranges) {
    if (range.first == range.last) {
      add_both_cases(range.first, result);
    } else {
      spans.push_back(range);
    }
  }
  for (const CharacterRange& span : normalized(std::move(spans), last_code_point)) {
    result.push_back(span);
    const std::vector<char32_t>& cased = cased_characters();
    for (auto next = std::ranges::lower_bound(cased, span.first); next != cased.end() && *next <= span.last; ++next)
      add_both_cases(*next, result);
  }
  return result;
}

/// Requires normalized ranges.
CharacterRanges complement_of(const CharacterRanges& ranges, char32_t last) {
  CharacterRanges result;
  char32_t next = 0;
  for (const CharacterRange& range : ranges) {
    if (next < range.first) result.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= last) result.push_back({next, last});
  return result;
}

}  // namespace

CharacterRanges CharacterSet::members(char32_t last) const {
  CharacterRanges all = ignores_case ? in_both_cases(ranges) : ranges;
  for (const CharacterClass kind : classes) {
    const bool is_either_case = ignores_case && (kind == CharacterClass::lower || kind == CharacterClass::upper);
    std::ranges::copy(class_members(is_either_case ? CharacterClass::alpha : kind, last), std::back_inserter(all));
  }
  for (const CharacterClass kind : complemented_classes)
    std::ranges::copy(complement_of(class_members(kind, last), last), std::back_inserter(all));
  all = normalized(std::move(all), last);
  return is_negated ? complement_of(all, last) : all;
}

bool CharacterSet::is_within(CharacterClass kind, char32_t last) const {
  const CharacterRanges& allowed = class_members(kind, last);
  return std::ranges::all_of(members(last), [&](const CharacterRange& range) {
    const auto holder = std::ranges::lower_bound(allowed, range.last, {}, &CharacterRange::last);
    return holder != allowed.end() && holder->first <= range.first;
  });
}

}  // namespace preci::query
