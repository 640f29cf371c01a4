#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace preci::transfer {

struct LineRange {
  static constexpr std::uint64_t end_of_file = std::numeric_limits<std::int64_t>::max();

  std::uint64_t first = 0;
  std::uint64_t last = 0;

  /// As an option spells it: 7, 7-9 or 7-.
  std::string text() const;
};

/// Some of the lines of a file, by their numbers.
class LineSet {
 public:
  void add(LineRange range);
  /// Ranges with commas between them. Refuses any other text.
  void add(std::string_view list);

  bool contains(std::uint64_t line) const;
  bool empty() const { return ranges_.empty(); }
  std::size_t range_count() const { return ranges_.size(); }
  /// Requires that it is not empty.
  LineRange last_range() const { return {ranges_.rbegin()->first, ranges_.rbegin()->second}; }
  std::vector<LineRange> ranges() const;
  std::string text() const;

 private:
  std::map<std::uint64_t, std::uint64_t> ranges_;  ///< The last line of each, by its first. No two touch.
};

}  // namespace preci::transfer
