#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/support/bytes.h"
#include "storage/page/buffer_pool.h"

namespace preci::storage {

/// A page of numbered positions, each with a body of any size. A page of zeros is an empty one.
///
///   | caller's prefix | header | position 0 | position 1 | ...  free  ... | bodies, growing down from the end |
///
/// Only positions up to the highest in use take space. A position in use always owns at least 8 bytes of body, so it
/// can always become a forwarding address or the id of the transaction that erased it.
class RecordPage {
 public:
  enum class Kind : std::uint8_t { empty, record, forward, deleted };

  static constexpr std::size_t header_bytes = 6;
  static constexpr std::size_t position_bytes = 5;
  static constexpr std::size_t min_body_bytes = 8;

  RecordPage(Page page, std::size_t prefix_bytes) : page_(std::move(page)), start_(prefix_bytes) {}

  /// The space that a body of this size takes, with its position.
  static constexpr std::size_t footprint(std::size_t body_bytes) {
    return position_bytes + std::max(body_bytes, min_body_bytes);
  }
  /// The largest body that fits an empty page with this much room after the prefix.
  static constexpr std::size_t max_body_bytes(std::size_t room) {
    return std::min(room - header_bytes - position_bytes, std::size_t{size_mask});
  }

  const Page& page() const { return page_; }
  PageNumber number() const { return page_.number(); }
  /// One more than the highest position in use.
  std::uint32_t end() const { return header().positions; }
  std::size_t free_bytes() const;

  Kind kind(std::uint32_t position) const {
    return position < end() ? static_cast<Kind>(entry(position).size_and_kind >> size_bits) : Kind::empty;
  }
  bool is_live(std::uint32_t position) const {
    return kind(position) == Kind::record || kind(position) == Kind::forward;
  }
  /// These require a position below end(). The tag is a byte of the caller's, which can be read without the body.
  std::uint8_t tag(std::uint32_t position) const { return entry(position).tag; }
  std::string_view body(std::uint32_t position) const {
    const Entry found = entry(position);
    return {page_.data() + page_.size() - found.depth, std::size_t{found.size_and_kind} & size_mask};
  }

  /// Of every `stride`th position from `first` on, the first that has this tag.
  std::optional<std::uint32_t> find_tag(std::uint32_t first, std::uint32_t stride, std::uint8_t wanted) const {
    const char* const tags = page_.data() + entry_offset(0) + offsetof(Entry, tag);
    const std::string_view entries(tags, end() == 0 ? 0 : (end() - 1) * position_bytes + 1);
    // The library's search is quick enough to pay for the few other bytes that it stops at.
    for (std::size_t at = first * position_bytes; (at = entries.find(static_cast<char>(wanted), at)) != entries.npos;
         ++at) {
      const auto position = static_cast<std::uint32_t>(at / position_bytes);
      if (at % position_bytes == 0 && (stride == 1 || (position - first) % stride == 0)) return position;
    }
    return std::nullopt;
  }

  /// Whether put() can give the position a body of this size, in place of any that it has.
  bool has_room(std::uint32_t position, std::size_t body_bytes) const;
  /// `body` must not lie in this page.
  void put(std::uint32_t position, Kind kind, std::uint8_t tag, std::string_view body);
  void clear(std::uint32_t position);

  /// Whether the header agrees with the positions, and the bodies lie apart and inside the page.
  bool is_consistent() const;

 private:
  static constexpr int size_bits = 14;
  static constexpr std::uint16_t size_mask = (1U << size_bits) - 1;

  struct PageHeader {
    std::uint16_t positions;
    std::uint16_t depth;       ///< How far from the end of the page the bodies reach, gaps included.
    std::uint16_t body_bytes;  ///< The same without gaps.
  };
  struct __attribute__((packed)) Entry {
    std::uint16_t depth;  ///< From the end of the page back to the body's first byte.
    std::uint16_t size_and_kind;
    std::uint8_t tag;
  };
  static_assert(sizeof(PageHeader) == header_bytes && sizeof(Entry) == position_bytes);

  PageHeader header() const { return load<PageHeader>(page_.data() + start_); }
  std::size_t entry_offset(std::size_t position) const { return start_ + header_bytes + position * position_bytes; }
  Entry entry(std::uint32_t position) const { return load<Entry>(page_.data() + entry_offset(position)); }
  std::size_t owned_bytes(std::uint32_t position) const;
  void vacate(std::uint32_t position);
  void close_gaps();

  Page page_;
  std::size_t start_;
};

}  // namespace preci::storage
