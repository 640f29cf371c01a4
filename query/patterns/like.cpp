#include "query/patterns/like.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <tuple>
#include <utility>

#include "base/support/bytes.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "core/locking/cancellation_token.h"

namespace preci::query {
namespace {

using Text = std::string_view;

constexpr SqlState invalid_use_of_escape{"2200C"};
constexpr std::size_t steps_between_checks = 4096;
constexpr std::size_t long_part_bytes = 64;

void check_escape(Text escape) {
  if (character_count(escape) > 1) throw Error(sqlstate::invalid_escape, "an escape must be one character");
}

Text take_character(Text& text) {
  const Text character = text.substr(0, byte_offset(text, 1));
  text.remove_prefix(character.size());
  return character;
}

/// Takes one element off the pattern and, if it matches, one character off the text.
bool match_one(Text& text, Text& pattern, Text escape) {
  const bool escaped = !escape.empty() && pattern.starts_with(escape);
  if (escaped) pattern.remove_prefix(escape.size());
  if (pattern.empty()) throw Error(sqlstate::invalid_escape, "a LIKE pattern must not end with its escape character");
  const Text element = pattern.substr(0, byte_offset(pattern, 1));
  if (!text.starts_with(element) && (escaped || element != "_")) return false;
  pattern.remove_prefix(element.size());
  text.remove_prefix(byte_offset(text, 1));
  return true;
}

/// As find(). It tries eight places at once for the part's first and last bytes.
std::size_t find_part(Text text, Text part) {
  if (part.size() < 2) return text.find(part);
  if (part.size() >= long_part_bytes) {
    // This takes linear time, however much of the part matches at each place.
    const void* const found = memmem(text.data(), text.size(), part.data(), part.size());
    return found != nullptr ? static_cast<const char*>(found) - text.data() : Text::npos;
  }
  constexpr std::uint64_t ones = 0x0101010101010101;
  const std::uint64_t firsts = ones * static_cast<unsigned char>(part.front());
  const std::uint64_t lasts = ones * static_cast<unsigned char>(part.back());
  std::size_t at = 0;
  for (; at + part.size() + 7 <= text.size(); at += 8) {
    const std::uint64_t misses =
        (load<std::uint64_t>(&text[at]) ^ firsts) | (load<std::uint64_t>(&text[at + part.size() - 1]) ^ lasts);
    for (std::uint64_t hits = (misses - ones) & ~misses & ones << 7; hits != 0; hits &= hits - 1) {
      const std::size_t place = at + std::countr_zero(hits) / 8;
      if (same_bytes(text.substr(place, part.size()), part)) return place;
    }
  }
  return text.find(part, at);
}

/// For a pattern whose only special characters are %.
bool has_parts_in_order(Text text, Text pattern) {
  std::size_t wildcard = pattern.find('%');
  if (wildcard == Text::npos) return text == pattern;
  if (!text.starts_with(pattern.substr(0, wildcard))) return false;
  for (std::size_t matched = wildcard;; matched += wildcard) {
    text.remove_prefix(matched);
    pattern.remove_prefix(wildcard + 1);
    wildcard = pattern.find('%');
    if (wildcard == Text::npos) return text.ends_with(pattern);
    matched = find_part(text, pattern.substr(0, wildcard));
    if (matched == Text::npos) return false;
  }
}

/// The same pattern of LIKE, with a backslash for its escape.
std::string with_backslashes(Text pattern, Text escape) {
  check_escape(escape);
  std::string result;
  while (!pattern.empty()) {
    const Text character = take_character(pattern);
    if (character == escape) {
      result.append("\\").append(take_character(pattern));
    } else {
      result += character == "\\" ? "\\\\" : character;
    }
  }
  return result;
}

/// Follows the brackets in a pattern of SIMILAR TO, inside which no character is translated.
class BracketTracker {
 public:
  bool is_inside() const { return depth_ > 0; }

  void pass(Text character) {
    const BracketState place = std::exchange(place_, BracketState::later);
    if (character == "[") {
      if (++depth_ == 1) place_ = BracketState::first;
    } else if (character == "^" && place == BracketState::first) {
      place_ = BracketState::after_caret;
    } else if (character == "]" && place == BracketState::later && depth_ > 0) {
      --depth_;
    }
  }

  void pass_escaped() { place_ = BracketState::later; }

 private:
  /// A ] that comes first, or just after the caret, closes nothing.
  enum class BracketState : std::uint8_t { first, after_caret, later };

  int depth_ = 0;  ///< A named class is a bracket inside a bracket.
  BracketState place_ = BracketState::later;
};

Text regex_for(Text character, bool is_in_brackets) {
  if (character == "\\") return "\\\\";
  if (is_in_brackets) return character;
  switch (character.front()) {
    case '%': return ".*";
    case '_': return ".";
    case '(': return "(?:";
    case '.': return "\\.";
    case '^': return "\\^";
    case '$': return "\\$";
    default: return character;
  }
}

}  // namespace

// Only the last % is ever retried, so the time is at most the product of the two lengths.
bool like(Text text, Text pattern, Text escape) {
  if (escape == "\\" && pattern.find('\\') == Text::npos && pattern.find('_') == Text::npos)
    return has_parts_in_order(text, pattern);
  check_escape(escape);
  const auto at_wildcard = [&] { return pattern.starts_with('%') && escape != "%"; };
  std::optional<std::pair<Text, Text>> retry;
  for (std::size_t step = 1; !text.empty(); ++step) {
    if (step % steps_between_checks == 0) core::CancellationToken::check_this_thread();
    if (at_wildcard()) {
      pattern.remove_prefix(1);
      if (pattern.empty()) return true;
      retry = {text, pattern};
    } else if (pattern.empty() || !match_one(text, pattern, escape)) {
      if (!retry) return false;
      retry->first.remove_prefix(byte_offset(retry->first, 1));
      // A plain character can match only where its first byte is.
      if (const char next = retry->second.front(); next != '_' && next != '%' && !escape.starts_with(next))
        retry->first.remove_prefix(std::min(retry->first.find(next), retry->first.size()));
      std::tie(text, pattern) = *retry;
    }
  }
  while (at_wildcard()) pattern.remove_prefix(1);
  return pattern.empty();
}

// The escape keeps its case: with ESCAPE 'x', an X is a plain letter.
bool like_ignoring_case(Text text, Text pattern, Text escape) {
  if (escape != "\\") return like_ignoring_case(text, with_backslashes(pattern, escape), "\\");
  return like(unicode_lower(text), unicode_lower(pattern), escape);
}

std::string similar_to_regex(Text pattern, Text escape) {
  constexpr int max_markers = 2;
  check_escape(escape);
  std::string regex = "^(?:";
  BracketTracker brackets;
  int markers = 0;
  while (!pattern.empty()) {
    const Text character = take_character(pattern);
    if (character != escape) {
      regex += regex_for(character, brackets.is_inside());
      brackets.pass(character);
    } else if (const Text escaped = take_character(pattern); escaped == "\"" && !brackets.is_inside()) {
      // An escaped quote matches nothing. It divides the pattern into parts, each with its own alternatives.
      if (++markers > max_markers)
        throw Error(invalid_use_of_escape, "a pattern of SIMILAR TO can have at most two escaped double quotes");
      regex += ")(?:";
    } else if (!escaped.empty()) {
      regex.append("\\").append(escaped);
      brackets.pass_escaped();
    }
  }
  return regex + ")$";
}

}  // namespace preci::query
