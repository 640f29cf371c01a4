#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/archive.h"
#include "storage/area.h"
#include "storage/buffer_pool.h"

namespace preci::storage {

class Pager;

/// The pages of one structure, and their page map: where in the area each lies, and its checksum.
///
/// Invariants:
/// 1. A place that the last checkpoint uses is never written. A changed page goes to a fresh place, its shadow staying
///    behind until the next checkpoint is durable.
/// 2. A page that was never written, or was released, reads as zeros and takes no space.
/// 3. Destroying a segment gives all its pages up, by rule 1 without harm to the last checkpoint.
class Segment {
 public:
  /// `label` names the segment's owner in error messages.
  Segment(Pager& pager, const AreaSpec& area, std::string label);
  /// Restores what save() wrote at the last checkpoint, in place of an empty page map.
  void restore(Reader& saved);
  Segment(const Segment&) = delete;
  Segment& operator=(const Segment&) = delete;
  ~Segment();

  /// Requires flush() since the last change.
  void save(Writer& writer) const;

  std::uint32_t page_bytes() const { return area_.page_bytes(); }
  /// How many page numbers are in use.
  std::uint64_t page_count() const { return map_.size() - free_pages_.size(); }
  /// One more than the highest page number.
  std::uint32_t end() const { return static_cast<std::uint32_t>(map_.size()); }

  /// Any page number may be asked for; the segment grows to hold it.
  Page fetch(PageNumber number, Use use);
  /// A page of zeros, for structures that do not compute their page numbers.
  Page allocate(Use use);
  /// Adds pages of zeros, which take space, until there are so many. If there is no room, it fails before writing any.
  void reserve(std::uint32_t pages);
  /// Requires that the page is not pinned.
  void release(PageNumber number);

  /// Reads every written page from the file, and tests its checksum.
  void verify();
  /// Reports that the contents of this segment break an invariant.
  [[noreturn]] void fail(std::string_view fault) const;
  void require(bool invariant, std::string_view fault) const {
    if (!invariant) fail(fault);
  }

 private:
  friend class BufferPool;
  friend class Pager;

  struct Mapping {
    Place place = 0;
    bool checkpointed = false;
    std::uint64_t checksum = 0;
    Frame* frame = nullptr;
  };

  Mapping& mapping_of(PageNumber number) { return map_[static_cast<std::uint32_t>(number)]; }
  void read_in(const Mapping& mapping, std::span<char> bytes);
  void write_out(Frame& frame);
  void evict(Frame& frame);
  void forget(Mapping& mapping);
  void flush();
  void mark_checkpointed();

  Pager& pager_;
  Area& area_;
  std::uint32_t initial_area_pages_;
  std::string label_;
  std::vector<Mapping> map_;
  std::vector<PageNumber> free_pages_;
  Place last_place_ = 0;
};

}  // namespace preci::storage
