#pragma once

#include <cstdint>
#include <iterator>
#include <map>
#include <span>
#include <string>
#include <string_view>

// The paper's "key compression": a function that spreads keys evenly over buckets and keeps their order. It is
// piecewise. Exact boundary keys choose a piece, and within the piece a straight line chooses the bucket. Since a piece
// may be as small as one bucket, any distribution can be fitted; the more regular the keys, the fewer the pieces.

namespace preci::storage {

/// The first eight bytes as a big-endian number, padded with zeros.
std::uint64_t leading_bytes(std::string_view key);

/// Maps keys to the buckets of one piece, never decreasing. All arithmetic is on integers, so it is the same
/// everywhere.
class Line {
 public:
  Line() = default;
  /// Spreads the keys from `first` to `last` over so many buckets.
  Line(std::string_view first, std::string_view last, std::uint32_t buckets);

  std::uint32_t buckets() const { return buckets_; }
  std::uint32_t bucket_of(std::string_view key) const;
  /// Which of `parts` equal parts of its bucket the key falls in.
  std::uint32_t part_of(std::string_view key, std::uint32_t parts) const;

  /// Adds a bucket for `next`, if that can be done without moving any key up to `last`, the greatest so far.
  /// `first` is the piece's boundary.
  bool extend(std::string_view first, std::string_view last, std::string_view next);

  static void fields(auto& self, auto& archive) { archive(self.prefix_, self.origin_, self.width_, self.buckets_); }

 private:
  std::uint64_t code_of(std::string_view key) const;
  std::uint64_t distance_of(std::string_view key) const;

  std::string prefix_;  ///< Shared by the keys that the line was fitted to. The eight bytes after it are the code.
  std::uint64_t origin_ = 0;
  std::uint64_t width_ = UINT64_MAX;
  std::uint32_t buckets_ = 1;
};

/// The pieces of a model by their boundary, the least key of each. The first piece also takes every lower key.
template <class Piece>
using KeyModel = std::map<std::string, Piece, std::less<>>;

/// Requires a model with at least one piece.
template <class Model>
auto piece_of(Model& model, std::string_view key) {
  const auto after = model.upper_bound(key);
  return after == model.begin() ? after : std::prev(after);
}

/// Keeps the first boundary at or below every key that has been stored.
template <class Model>
void cover_from(Model& model, std::string_view key) {
  if (key >= model.begin()->first) return;
  auto first = model.extract(model.begin());
  first.key() = key;
  model.insert(model.begin(), std::move(first));
}

struct WeightedKey {
  std::string_view key;
  std::uint32_t weight = 1;  ///< The room that it takes in a bucket.
};

struct FitLimits {
  double target = 0;           ///< The weight to put in each bucket, on average.
  std::uint64_t capacity = 0;  ///< No bucket may get more, unless it has a single key.
  std::uint32_t max_buckets = 1;
};

struct Fit {
  Line line;
  std::size_t keys = 0;
};

/// Fits one piece to as many of the first keys as a line serves. Keys ascend, and there is at least one.
/// It takes time in proportion to the keys fitted.
Fit fit_piece(std::span<const WeightedKey> keys, const FitLimits& limits);

}  // namespace preci::storage
