#pragma once

#include <span>
#include <string_view>

#include "base/support/bytes.h"
#include "storage/page/buffer_pool.h"

namespace preci::storage {

/// A page of bodies in order of their numbers. A page of zeros is an empty one.
///
///   | header | entry 0 | entry 1 | ...  free  ... | body 1 | body 0 |
///
/// An entry is its number less the page's first, in as few bytes as the page needs, and in none if the numbers are
/// consecutive; and then how far its body begins from the end of the page. An entry whose body is empty is vacant.
class DirectPage {
  struct __attribute__((packed)) Header {
    std::uint64_t first;
    std::uint16_t count;
    std::uint16_t living;
    std::uint8_t number_bytes;
  };

 public:
  struct NumberedBody {
    std::uint64_t number;
    std::string_view body;
  };

  explicit DirectPage(Page page) : page_(std::move(page)) {}

  /// The size of a page that just holds these items, of which there is at least one.
  static std::size_t bytes_for(std::span<const NumberedBody> items);
  /// The most that a body adds to a page.
  static constexpr std::size_t footprint(std::size_t body_bytes) { return body_bytes + 8; }

  const Page& page() const { return page_; }
  std::size_t count() const { return header().count; }
  std::size_t living() const { return header().living; }
  /// Without the header.
  std::size_t used_bytes() const { return count() * entry_bytes() + depth_before(count()); }

  /// Reads the entries, for as long as the page is pinned and unchanged.
  class Entries {
   public:
    Entries() = default;
    explicit Entries(const Page& page)
        : header_(load<Header>(page.data())), first_(page.data() + sizeof(Header)), end_(page.data() + page.size()) {}

    std::size_t count() const { return header_.count; }
    std::uint64_t number(std::size_t entry) const {
      if (header_.number_bytes == 0) return header_.first + entry;
      if (header_.number_bytes == sizeof(std::uint16_t)) return header_.first + load<std::uint16_t>(start(entry));
      std::uint64_t distance = 0;
      std::memcpy(&distance, start(entry), header_.number_bytes);
      return header_.first + distance;
    }
    std::size_t depth_before(std::size_t entry) const {
      return entry == 0 ? 0 : load<std::uint16_t>(start(entry) - sizeof(std::uint16_t));
    }
    std::string_view body(std::size_t entry) const {
      const std::size_t depth = load<std::uint16_t>(start(entry) + header_.number_bytes);
      return {end_ - depth, depth - depth_before(entry)};
    }
    /// The first entry whose number is not less than this.
    std::size_t search(std::uint64_t wanted) const;

   private:
    const char* start(std::size_t entry) const {
      return first_ + entry * (header_.number_bytes + sizeof(std::uint16_t));
    }

    Header header_{};
    const char* first_ = nullptr;
    const char* end_ = nullptr;
  };
  Entries entries() const { return Entries(page_); }
  std::uint64_t number(std::size_t entry) const { return entries().number(entry); }
  std::string_view body(std::size_t entry) const { return entries().body(entry); }
  std::size_t search(std::uint64_t wanted) const { return entries().search(wanted); }

  /// Adds, replaces or with an empty body vacates an item; or returns false if the page must be written afresh for it.
  bool try_put(NumberedBody item);
  /// The items must fit, and must not lie in this page.
  void write(std::span<const NumberedBody> items);

  bool is_consistent() const;

 private:
  Header header() const { return load<Header>(page_.data()); }
  std::size_t entry_bytes() const { return header().number_bytes + sizeof(std::uint16_t); }
  std::size_t entry_offset(std::size_t entry) const { return sizeof(Header) + entry * entry_bytes(); }
  std::size_t depth_before(std::size_t entry) const { return entries().depth_before(entry); }
  bool can_name(std::uint64_t wanted) const;
  void open_entry(std::size_t entry, std::uint64_t wanted);
  void set_body(std::size_t entry, std::string_view bytes);

  Page page_;
};

}  // namespace preci::storage
