#pragma once

#include <cstdint>
#include <iterator>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/support/archive.h"

// The paper's "key compression": a function that spreads keys evenly over buckets and keeps their order. It is
// piecewise. Exact boundary keys choose a piece, and within the piece a straight line chooses the bucket. Since a piece
// may be as small as one bucket, any distribution can be fitted; the more regular the keys, the fewer the pieces.

namespace preci::storage {

/// Maps keys to the buckets of one piece, never decreasing. All arithmetic is on integers, so it is the same
/// everywhere.
class LinearModel {
 public:
  LinearModel() = default;
  /// Spreads the keys from `first` to `last` over so many buckets.
  LinearModel(std::string_view first, std::string_view last, std::uint32_t buckets);

  std::uint32_t buckets() const { return buckets_; }
  std::uint32_t bucket_of(std::string_view key) const;
  /// The same, and which 256th of the bucket it falls in.
  std::uint32_t locate(std::string_view key, std::uint8_t& part) const;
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

/// Boundary keys in order, arranged to be searched with few cache misses: the prefix that all share is compared once,
/// and then the next eight bytes of each, which lie side by side. The keys themselves are borrowed.
class BoundaryList {
 public:
  std::size_t size() const { return keys_.size(); }
  std::string_view front() const { return keys_.front(); }
  /// The last place whose boundary is at or below the key; 0 if there is none. `part` may get a guess, as in
  /// LinearModel::locate().
  std::size_t place_of(std::string_view key, std::uint8_t* part = nullptr) const;

  void insert(std::size_t place, std::string_view boundary);
  void replace(std::size_t place, std::string_view boundary);
  void erase(std::size_t place);
  /// Moves the boundaries from `place` on to a new list.
  BoundaryList split(std::size_t place);

 private:
  void recompute();

  std::string prefix_;
  std::vector<std::uint64_t> heads_;
  std::vector<std::string_view> keys_;
};

/// The pieces of a model by their boundary, the least key of each. The first piece also takes every lower key.
/// A std::map holds them, and two levels of boundary lists find them.
template <class Piece>
class KeyModel {
 public:
  using Map = std::map<std::string, Piece, std::less<>>;
  using Position = typename Map::iterator;

  KeyModel() = default;
  KeyModel(const KeyModel&) = delete;
  KeyModel& operator=(const KeyModel&) = delete;

  bool empty() const { return pieces_.empty(); }
  std::size_t size() const { return pieces_.size(); }
  Position begin() { return pieces_.begin(); }
  Position end() { return pieces_.end(); }
  Position last() { return std::prev(pieces_.end()); }
  std::string_view least_boundary() const { return block_starts_.front(); }

  /// What is known of a key's piece without the cache miss of reading it.
  struct PieceHint {
    const Position& piece;
    std::uint32_t brief;       ///< What the piece's brief() gives, if it has such a function.
    std::uint32_t next_brief;  ///< That of the next piece; or its own again.
    std::uint8_t part;         ///< A guess at which 256th of the way to the next boundary the key lies in.
  };
  /// Both require at least one piece.
  PieceHint hint(std::string_view key) const {
    const Block& block = blocks_[block_starts_.place_of(key)];
    for (std::size_t at = 0; at < block.briefs.size(); at += 16) __builtin_prefetch(&block.briefs[at]);
    std::uint8_t part = 0;
    const std::size_t place = block.boundaries.place_of(key, &part);
    __builtin_prefetch(&block.pieces[place]);
    return {block.pieces[place], block.briefs[place], block.briefs[std::min(place + 1, block.briefs.size() - 1)], part};
  }
  Position piece_of(std::string_view key) const {
    const Block& block = blocks_[block_starts_.place_of(key)];
    return block.pieces[block.boundaries.place_of(key)];
  }
  /// For when the last piece's brief has changed.
  void relist_last() { blocks_.back().briefs.back() = brief_of(last()); }

  /// Requires a boundary that no piece has.
  Piece& add(std::string_view boundary, Piece piece) {
    const Position added = pieces_.emplace(boundary, std::move(piece)).first;
    list(added);
    return added->second;
  }

  void erase(Position piece) {
    unlist(piece);
    pieces_.erase(piece);
  }

  /// Keeps the first boundary at or below every key that has been stored.
  void cover_from(std::string_view key) {
    if (compare_bytes(key, least_boundary()) >= 0) return;
    unlist(begin());
    auto first = pieces_.extract(begin());
    first.key() = key;
    list(pieces_.insert(begin(), std::move(first)));
  }

  void write_to(Writer& writer) const { writer(pieces_); }
  void read_from(Reader& reader) {
    block_starts_ = {};
    blocks_.clear();
    reader(pieces_);
    for (Position piece = begin(); piece != end(); ++piece) list(piece);
  }

 private:
  static constexpr std::size_t max_block_size = 128;

  struct Block {
    BoundaryList boundaries;
    std::vector<Position> pieces;
    std::vector<std::uint32_t> briefs;
  };

  static std::uint32_t brief_of(Position piece) {
    if constexpr (requires { piece->second.brief(); }) return piece->second.brief();
    return 0;
  }

  void list(Position piece) {
    const std::string_view boundary = piece->first;
    if (blocks_.empty()) {
      blocks_.emplace_back();
      block_starts_.insert(0, boundary);
    }
    const std::size_t number = block_starts_.place_of(boundary);
    Block& block = blocks_[number];
    const bool is_first = block.pieces.empty() || boundary < block.boundaries.front();
    const std::size_t place = is_first ? 0 : block.boundaries.place_of(boundary) + 1;
    block.boundaries.insert(place, boundary);
    block.pieces.insert(block.pieces.begin() + place, piece);
    block.briefs.insert(block.briefs.begin() + place, brief_of(piece));
    if (is_first) block_starts_.replace(number, boundary);
    if (block.pieces.size() <= max_block_size) return;
    constexpr std::size_t half = max_block_size / 2;
    Block upper{block.boundaries.split(half),
                {block.pieces.begin() + half, block.pieces.end()},
                {block.briefs.begin() + half, block.briefs.end()}};
    block.pieces.resize(half);
    block.briefs.resize(half);
    block_starts_.insert(number + 1, upper.boundaries.front());
    blocks_.insert(blocks_.begin() + number + 1, std::move(upper));
  }

  void unlist(Position piece) {
    const std::size_t number = block_starts_.place_of(piece->first);
    Block& block = blocks_[number];
    const std::size_t place = block.boundaries.place_of(piece->first);
    block.boundaries.erase(place);
    block.pieces.erase(block.pieces.begin() + place);
    block.briefs.erase(block.briefs.begin() + place);
    if (block.pieces.empty()) {
      block_starts_.erase(number);
      blocks_.erase(blocks_.begin() + number);
    } else if (place == 0) {
      block_starts_.replace(number, block.boundaries.front());
    }
  }

  Map pieces_;
  BoundaryList block_starts_;
  std::vector<Block> blocks_;
};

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
  LinearModel line;
  std::size_t keys = 0;
};

/// Fits one piece to as many of the first keys as a line serves. Keys ascend, and there is at least one.
/// It takes time in proportion to the keys fitted.
Fit fit_piece(std::span<const WeightedKey> keys, const FitLimits& limits);

}  // namespace preci::storage
