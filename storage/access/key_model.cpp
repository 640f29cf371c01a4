#include "storage/access/key_model.h"

#include <algorithm>
#include <cmath>

#include "base/support/bytes.h"

namespace preci::storage {
namespace {

/// Which 256th of the width a lesser distance is.
std::uint8_t part_in(std::uint64_t distance, std::uint64_t width) {
  return static_cast<std::uint8_t>(width >> 56 == 0 ? (distance << 8) / width : distance / ((width >> 8) + 1));
}

/// How many of the ascending numbers are at most the given one. The search has no branch to mispredict.
std::ptrdiff_t count_up_to(std::span<const std::uint64_t> numbers, std::uint64_t most) {
  if (numbers.empty() || numbers.back() <= most) return std::ssize(numbers);
  constexpr std::size_t in_a_line = 8;
  for (std::size_t at = 0; numbers.size() <= 16 * in_a_line && at < numbers.size(); at += in_a_line)
    __builtin_prefetch(&numbers[at]);
  std::size_t first = 0;
  for (std::size_t size = numbers.size(); size > 1; size -= size / 2)
    first += numbers[first + size / 2 - 1] <= most ? size / 2 : 0;
  return static_cast<std::ptrdiff_t>(first);
}

bool stays_within_capacity(const LinearModel& line, std::span<const WeightedKey> keys, std::uint64_t capacity) {
  std::uint32_t bucket = 0;
  std::uint64_t weight = 0;
  for (const WeightedKey& next : keys) {
    if (const std::uint32_t own = line.bucket_of(next.key); own != bucket) {
      bucket = own;
      weight = 0;
    }
    if (weight > 0 && weight + next.weight > capacity) return false;
    weight += next.weight;
  }
  return true;
}

}  // namespace

LinearModel::LinearModel(std::string_view first, std::string_view last, std::uint32_t buckets)
    : prefix_(first.substr(0, common_prefix_size(first, last))), buckets_(buckets) {
  origin_ = code_of(first);
  width_ = std::min(distance_of(last) / buckets, UINT64_MAX - 1) + 1;
}

std::uint64_t LinearModel::code_of(std::string_view key) const {
  const int order = compare_bytes(key.substr(0, prefix_.size()), prefix_);
  return order < 0 ? 0 : order > 0 ? UINT64_MAX : leading_bytes(key.substr(prefix_.size()));
}

std::uint64_t LinearModel::distance_of(std::string_view key) const {
  return std::max(code_of(key), origin_) - origin_;
}

std::uint32_t LinearModel::bucket_of(std::string_view key) const {
  if (buckets_ == 1) return 0;
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(distance_of(key) / width_, buckets_ - 1));
}

[[gnu::flatten]] std::uint32_t LinearModel::locate(std::string_view key, std::uint8_t& part) const {
  const std::uint64_t distance = distance_of(key);
  part = part_in(distance % width_, width_);
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(distance / width_, buckets_ - 1));
}

std::uint32_t LinearModel::part_of(std::string_view key, std::uint32_t parts) const {
  const std::uint64_t distance = distance_of(key);
  if (distance / width_ >= buckets_) return parts - 1;
  return static_cast<std::uint32_t>(distance % width_ / (width_ / parts + 1));
}

bool LinearModel::extend(std::string_view first, std::string_view last, std::string_view next) {
  LinearModel line = *this;
  if (buckets_ == 1) {
    // The one bucket sets the width of those to come. A shorter prefix leaves them room to count in.
    constexpr std::size_t spare_bytes = 2;
    line.prefix_ = first.substr(0, std::max(common_prefix_size(first, next), spare_bytes) - spare_bytes);
    line.origin_ = line.code_of(first);
    line.width_ = line.distance_of(next);
    if (line.width_ == 0) return false;
  }
  if (line.distance_of(last) / line.width_ >= buckets_ || line.distance_of(next) / line.width_ != buckets_)
    return false;
  ++line.buckets_;
  *this = std::move(line);
  return true;
}

[[gnu::flatten]] std::size_t BoundaryList::place_of(std::string_view key, std::uint8_t* part) const {
  if (const int order = prefix_.empty() ? 0 : compare_bytes(key.substr(0, prefix_.size()), prefix_); order != 0)
    return order < 0 ? 0 : size() - 1;
  const std::uint64_t head = leading_bytes(key.substr(prefix_.size()));
  auto end = count_up_to(heads_, head);
  if (part != nullptr && end > 0 && end < std::ssize(heads_))
    *part = part_in(head - heads_[end - 1], heads_[end] - heads_[end - 1]);
  if (end > 0 && heads_[end - 1] == head) {
    const auto first_equal = std::ranges::lower_bound(heads_, head) - heads_.begin();
    end = std::upper_bound(keys_.begin() + first_equal, keys_.begin() + end, key) - keys_.begin();
  }
  return std::max<std::size_t>(end, 1) - 1;
}

void BoundaryList::insert(std::size_t place, std::string_view boundary) {
  keys_.emplace(keys_.begin() + static_cast<std::ptrdiff_t>(place));
  heads_.emplace(heads_.begin() + static_cast<std::ptrdiff_t>(place));
  replace(place, boundary);
}

void BoundaryList::replace(std::size_t place, std::string_view boundary) {
  keys_[place] = boundary;
  if (size() == 1 || !boundary.starts_with(prefix_)) return recompute();
  heads_[place] = leading_bytes(boundary.substr(prefix_.size()));
}

void BoundaryList::erase(std::size_t place) {
  keys_.erase(keys_.begin() + static_cast<std::ptrdiff_t>(place));
  heads_.erase(heads_.begin() + static_cast<std::ptrdiff_t>(place));
}

BoundaryList BoundaryList::split(std::size_t place) {
  BoundaryList upper;
  upper.keys_.assign(keys_.begin() + static_cast<std::ptrdiff_t>(place), keys_.end());
  upper.recompute();
  keys_.resize(place);
  recompute();
  return upper;
}

void BoundaryList::recompute() {
  prefix_ = front().substr(0, common_prefix_size(front(), keys_.back()));
  heads_.clear();
  for (const std::string_view key : keys_) heads_.push_back(leading_bytes(key.substr(prefix_.size())));
}

Fit fit_piece(std::span<const WeightedKey> keys, const FitLimits& limits) {
  Fit best;
  std::size_t count = 0;
  double weight = 0;
  for (std::uint32_t allowed = 1; allowed <= limits.max_buckets && count < keys.size(); allowed *= 2) {
    while (count < keys.size() && (count == 0 || weight + keys[count].weight <= allowed * limits.target)) {
      weight += keys[count++].weight;
    }
    // One key heavier than the target gets several buckets, which keeps the density; but never when it is oversized.
    const double wanted = std::min(weight, static_cast<double>(count * limits.capacity)) / limits.target;
    const auto buckets = static_cast<std::uint32_t>(count == 1 ? std::max(1.0, std::floor(wanted)) : std::ceil(wanted));
    LinearModel line(keys.front().key, keys[count - 1].key, buckets);
    if (allowed > 1 && !stays_within_capacity(line, keys.first(count), limits.capacity)) break;
    best = {std::move(line), count};
  }
  return best;
}

}  // namespace preci::storage
