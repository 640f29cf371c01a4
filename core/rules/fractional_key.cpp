#include "core/rules/fractional_key.h"

#include <algorithm>

#include "base/values/key.h"

namespace preci::core {

FractionalKey fractional_key_between(const FractionalKey& low, const FractionalKey& high) {
  if (high.empty()) return {low.empty() ? 0 : low.front() + fractional_key_spacing};
  const auto [below, above] = std::ranges::mismatch(low, high);
  FractionalKey fractional_key(low.begin(), below);
  if (below == low.end()) {
    fractional_key.push_back(*above - fractional_key_spacing);
  } else if (*above - *below > 1) {
    fractional_key.push_back(*below + std::min(fractional_key_spacing, (*above - *below) / 2));
  } else {
    fractional_key.insert(fractional_key.end(),
                          {*below, below + 1 == low.end() ? 0 : below[1] + fractional_key_spacing});
  }
  return fractional_key;
}

std::string fractional_key_bytes(const FractionalKey& fractional_key) {
  std::string bytes;
  for (const std::int64_t part : fractional_key) append_key(bytes, part);
  return bytes + '\0';
}

bool is_fractional_key(std::string_view bytes) {
  constexpr std::int64_t farthest = INT64_MAX / 4;
  FractionalKey fractional_key;
  for (std::string_view rest = bytes; rest.size() > 1 && fractional_key.size() <= max_fractional_key_size;) {
    const int mark = static_cast<unsigned char>(rest.front());
    const auto digits = static_cast<std::size_t>(mark < 0x80 ? 0x7F - mark : mark - 0x80);
    if (digits > sizeof(std::int64_t) || digits >= rest.size()) return false;
    fractional_key.push_back(std::clamp(take_integer_key(rest), -farthest, farthest));
  }
  return !fractional_key.empty() && fractional_key_bytes(fractional_key) == bytes;
}

FractionalKey read_fractional_key(std::string_view bytes) {
  FractionalKey fractional_key;
  while (!bytes.empty() && bytes.front() != '\0') fractional_key.push_back(take_integer_key(bytes));
  return fractional_key;
}

}  // namespace preci::core
