#pragma once

#include "layout/transformations/transformations.h"
#include "storage/access/btree.h"

namespace preci::layout {

/// Lets an index that takes keys of up to max_key_bytes serve a secondary key or a set, whose keys may be longer. The
/// few that are go to a B+-tree beside it.
class LongKeys final : public storage::Index {
 public:
  using IndexEntry = storage::IndexEntry;

  LongKeys(const Site& site, std::unique_ptr<Index> usual)
      : usual_(std::move(usual)), long_(site.pager, site.area, site.label, {}) {}

  std::optional<IndexEntry> find(std::string_view key) override { return index_for(key).find(key); }
  void scan(const KeyRange& range, Direction direction, storage::EntryVisitor visit) override;
  bool insert(std::string_view key, IndexEntry entry) override { return index_for(key).insert(key, entry); }
  bool erase(std::string_view key) override { return index_for(key).erase(key); }
  bool add_members(std::string_view key, std::int32_t change) override { return usual_->add_members(key, change); }
  void load(storage::EntrySource next) override;

  void save(storage::ImageWriter& writer) const override;
  void restore(storage::ImageReader& saved) override;
  std::uint64_t size() const override { return usual_->size() + long_.size(); }
  std::string verify() override;
  Derivation derive() const override;

 private:
  Index& index_for(std::string_view key) { return key.size() <= storage::max_key_bytes ? *usual_ : long_; }

  std::unique_ptr<Index> usual_;
  storage::BTree long_;
};

}  // namespace preci::layout
