#include "core/rules/rank.h"

#include <algorithm>

#include "base/values/key.h"

namespace preci::core {

Rank rank_between(const Rank& low, const Rank& high) {
  if (high.empty()) return {low.empty() ? 0 : low.front() + rank_spacing};
  const auto [below, above] = std::ranges::mismatch(low, high);
  Rank rank(low.begin(), below);
  if (below == low.end()) {
    rank.push_back(*above - rank_spacing);
  } else if (*above - *below > 1) {
    rank.push_back(*below + std::min(rank_spacing, (*above - *below) / 2));
  } else {
    rank.insert(rank.end(), {*below, below + 1 == low.end() ? 0 : below[1] + rank_spacing});
  }
  return rank;
}

std::string rank_bytes(const Rank& rank) {
  std::string bytes;
  for (const std::int64_t part : rank) append_key(bytes, part);
  return bytes + '\0';
}

bool is_rank(std::string_view bytes) {
  constexpr std::int64_t farthest = INT64_MAX / 4;
  Rank rank;
  for (std::string_view rest = bytes; rest.size() > 1 && rank.size() <= max_rank_size;) {
    const int mark = static_cast<unsigned char>(rest.front());
    const auto digits = static_cast<std::size_t>(mark < 0x80 ? 0x7F - mark : mark - 0x80);
    if (digits > sizeof(std::int64_t) || digits >= rest.size()) return false;
    rank.push_back(std::clamp(take_integer_key(rest), -farthest, farthest));
  }
  return !rank.empty() && rank_bytes(rank) == bytes;
}

Rank read_rank(std::string_view bytes) {
  Rank rank;
  while (!bytes.empty() && bytes.front() != '\0') rank.push_back(take_integer_key(bytes));
  return rank;
}

}  // namespace preci::core
