#include "tools/transfer/files/line_set.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "base/support/error.h"
#include "base/support/text.h"

namespace preci::transfer {
namespace {

/// 0 if it is none.
std::uint64_t read_line_number(std::string_view text) {
  text = trim(text);
  std::uint64_t line = 0;
  const char* const end = text.data() + text.size();
  return std::from_chars(text.data(), end, line).ptr == end && line <= LineRange::end_of_file ? line : 0;
}

LineRange read_line_range(std::string_view text) {
  const std::size_t dash = text.find('-');
  const std::uint64_t first = read_line_number(text.substr(0, dash));
  std::uint64_t last = first;
  if (dash != text.npos) last = text.ends_with('-') ? LineRange::end_of_file : read_line_number(text.substr(dash + 1));
  if (first == 0 || last < first || std::ranges::count(text, '-') > 1)
    throw Error(sqlstate::invalid_parameter, "\"{}\" is no line or range, such as 2, 7-9 or 40-", abbreviate(text));
  return {first, last};
}

}  // namespace

std::string LineRange::text() const {
  if (last == first) return std::to_string(first);
  return last == end_of_file ? fmt::format("{}-", first) : fmt::format("{}-{}", first, last);
}

void LineSet::add(LineRange range) {
  auto after = ranges_.upper_bound(range.last + 1);
  while (after != ranges_.begin() && std::prev(after)->second + 1 >= range.first) {
    const auto touching = std::prev(after);
    range = {std::min(range.first, touching->first), std::max(range.last, touching->second)};
    after = ranges_.erase(touching);
  }
  ranges_.emplace_hint(after, range.first, range.last);
}

void LineSet::add(std::string_view list) {
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    add(read_line_range(list.substr(start, end - start)));
    start = end + 1;
  }
}

bool LineSet::contains(std::uint64_t line) const {
  const auto after = ranges_.upper_bound(line);
  return after != ranges_.begin() && std::prev(after)->second >= line;
}

std::vector<LineRange> LineSet::ranges() const {
  std::vector<LineRange> ranges;
  for (const auto& [first, last] : ranges_) ranges.push_back({first, last});
  return ranges;
}

std::string LineSet::text() const {
  std::vector<std::string> parts;
  for (const LineRange range : ranges()) parts.push_back(range.text());
  return join(parts, ",");
}

}  // namespace preci::transfer
