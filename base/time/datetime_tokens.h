#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include <boost/container/static_vector.hpp>

namespace preci::inline base {

/// One part of a written date or time. Its kind goes by its shape alone; its meaning also depends on what came before.
struct TimeToken {
  enum class Kind : std::uint8_t {
    number,    ///< 17, 20240229, 040506.5
    clock,     ///< 04:05:06.5
    compound,  ///< 2024-02-29, 17-mar-98, 040506-08, europe/paris, est5edt
    offset,    ///< +05:30
    word,      ///< march, pm, cet, -infinity
  };

  Kind kind = Kind::word;
  std::string_view text;
};

using TimeTokens = boost::container::static_vector<TimeToken, 25>;

/// Splits a text in lower case. Nothing if it has a character that no date has, or too many parts.
std::optional<TimeTokens> split_time(std::string_view text);

/// From 1, for a month's name in lower case or at least its first three letters.
std::optional<int> month_named(std::string_view word);
bool is_day_name(std::string_view word);

}  // namespace preci::inline base
