#pragma once

#include <set>
#include <string>

#include "storage/access/record_page.h"
#include "storage/page/segment.h"

namespace preci::storage {

/// A page number and a position in it, plus one; zero is no address.
enum class HeapAddress : std::uint64_t { none = 0 };

/// Byte strings of any size, in no order: long values, and records that have outgrown their page.
/// Each is a chain of fragments, and a fragment is the address of the next followed by data.
class Heap {
 public:
  Heap(Pager& pager, const AreaSpec& area, std::string label) : segment_(pager, area, std::move(label)) {}

  HeapAddress add(std::string_view bytes);
  std::string read(HeapAddress address, Use use);
  void erase(HeapAddress address);

  std::uint32_t page_bytes() const { return segment_.page_bytes(); }
  std::uint64_t page_count() const { return segment_.page_count(); }
  void save(ImageWriter& writer) const;
  void restore(ImageReader& saved);
  Derivation derive() const { return segment_.derive("long values", used_bytes_); }
  /// Also tests that the heap holds just the bytes that its owner can account for.
  void verify(std::uint64_t expected_bytes);

 private:
  struct Fragment {
    RecordPage page;
    std::uint32_t position;

    HeapAddress next() const { return load<HeapAddress>(page.body(position).data()); }
    std::string_view data() const { return page.body(position).substr(sizeof(HeapAddress)); }
  };

  Fragment fragment_at(HeapAddress address, Use use);
  HeapAddress add_fragment(std::string_view body);
  RecordPage page_with_room(std::size_t body_bytes);
  void note_room(const RecordPage& page);

  Segment segment_;
  std::set<PageNumber> roomy_pages_;  ///< In use, and at least a quarter free.
  std::uint64_t used_bytes_ = 0;
};

}  // namespace preci::storage
