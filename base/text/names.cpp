#include "base/text/names.h"

#include <algorithm>
#include <vector>

#include "base/support/text.h"

namespace preci::inline base {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours, each counting one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string canonical_name(std::string_view written) {
  const bool quoted = written.starts_with('"') || written.starts_with('`');
  std::string name = quoted ? unquote(written) : ascii_lower(written);
  if (!quoted) std::ranges::replace(name, '-', '_');
  if (name.empty()) throw Error(sqlstate::syntax_error, "a name cannot be empty");
  if (name.size() > max_name_bytes) {
    throw Error(sqlstate::name_too_long, "the name \"{}\" is longer than {} bytes", abbreviate(name), max_name_bytes);
  }
  return name;
}

std::string schema_spelling(std::string_view name) {
  const auto is_plain = [](char c) { return (c >= 'a' && c <= 'z') || is_digit(c) || c == '_'; };
  if (name.empty() || is_digit(name[0]) || !std::ranges::all_of(name, is_plain)) return quote(name, '"');
  std::string spelling = ascii_upper(name);
  // A leading, trailing or doubled hyphen would not read back as part of a name.
  if (name.front() != '_' && name.back() != '_' && name.find("__") == std::string_view::npos) {
    std::ranges::replace(spelling, '_', '-');
  }
  return spelling;
}

std::string suggest(std::string_view name, std::span<const std::string> candidates, std::size_t most_edits) {
  if (name.size() > max_name_bytes) return {};
  const std::string* nearest = nullptr;
  std::size_t limit = std::min({name.size(), name.size() / 4 + 2, most_edits + 1});
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(ascii_lower(name), ascii_lower(candidate));
    if (distance < limit && candidate != name) {
      nearest = &candidate;
      limit = distance;
    }
  }
  return nearest != nullptr ? fmt::format("Did you mean \"{}\"?", *nearest) : std::string();
}

}  // namespace preci::inline base
