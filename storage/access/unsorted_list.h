#pragma once

#include "storage/contract/index.h"
#include "storage/page/segment.h"

namespace preci::storage {

/// An index that only appends: the cheapest to add to, and the dearest to search. A page is the bytes that it has in
/// use, and then entries: a size, the key, and the record.
///
/// The bounds of each page's keys are kept in memory. A load leaves them apart, so a search reads a page or two, and
/// then every page that has been filled since with keys on both sides of its own.
class UnsortedList final : public Index {
 public:
  UnsortedList(Pager& pager, const AreaSpec& area, std::string label) : segment_(pager, area, std::move(label)) {}

  std::optional<IndexEntry> find(std::string_view key) override;
  void scan(const KeyRange& range, Direction direction, EntryVisitor visit) override;
  bool insert(std::string_view key, IndexEntry entry) override;
  bool erase(std::string_view key) override;
  /// It is never a primary index.
  bool add_members(std::string_view key, std::int32_t change) override;
  void load(EntrySource next) override;

  void save(ImageWriter& writer) const override;
  void restore(ImageReader& saved) override;
  std::uint64_t size() const override { return size_; }
  std::string verify() override;
  Derivation derive() const override { return segment_.derive("unsorted list"); }

 private:
  struct ListPage {
    PageNumber page{};
    std::string least;
    std::string greatest;

    bool may_hold(std::string_view key) const { return least <= key && key <= greatest; }
    static void fields(auto& self, auto& archive) { archive(self.page, self.least, self.greatest); }
  };

  struct RecordLocation {
    std::size_t list_page;
    std::size_t offset;
    IndexEntry entry;
  };

  /// Calls `visit(key, entry, offset)` until it returns false.
  template <class Visitor>
  void read(const ListPage& list_page, Visitor&& visit);
  std::optional<RecordLocation> locate(std::string_view key);

  Segment segment_;
  std::vector<ListPage> list_pages_;
  std::uint64_t size_ = 0;
};

}  // namespace preci::storage
