#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/support/scanning.h"
#include "base/support/text.h"

namespace preci::inline base {

/// Takes the pieces of a date, an interval or a zone from the front of a text.
class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  bool at_end() const { return rest_.empty(); }
  /// NUL at the end.
  char peek() const { return rest_.empty() ? '\0' : rest_.front(); }

  bool skip(char wanted) { return skip_prefix(rest_, {&wanted, 1}); }

  /// As many as there are, if that is fewer.
  std::string_view take(std::size_t bytes) {
    const std::string_view taken = rest_.substr(0, bytes);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view take_while(auto is_wanted) { return base::take_while(rest_, is_wanted); }

  /// Takes a sign, if there is one, and returns -1 or 1.
  int take_sign() { return !skip('+') && skip('-') ? -1 : 1; }

  /// Nothing if no digit is next. A number too large for an int becomes the largest, which no field admits.
  std::optional<int> take_number() {
    const std::string_view digits = take_while(is_digit);
    if (digits.empty()) return std::nullopt;
    int number = INT32_MAX;
    std::from_chars(digits.begin(), digits.end(), number);
    return number;
  }

  /// Takes a point and the digits after it; zero if no point is next.
  double take_fraction() {
    const char* start = rest_.data();
    if (!skip('.')) return 0;
    take_while(is_digit);
    double fraction = 0;
    std::from_chars(start, rest_.data(), fraction);
    return fraction;
  }

  /// The same, as a fraction of a second.
  std::int64_t take_microseconds() { return std::llrint(take_fraction() * 1e6); }

 private:
  std::string_view rest_;
};

constexpr bool is_letter_or_digit(char c) {
  return is_letter(c) || is_digit(c);
}

constexpr bool is_punctuation(char c) {
  return c > ' ' && c < '\x7F' && !is_letter_or_digit(c);
}

/// Whether `word` is among the words of `list`, which has one blank between each two.
constexpr bool is_listed(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    if (take_until(list, ' ') == word) return true;
  }
  return false;
}

}  // namespace preci::inline base
