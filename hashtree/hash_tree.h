#pragma once

#include "hashtree/range.h"

namespace preci::hashtree {

/// The primary index: order-preserving hashing to home slots, with local and global overflow. See README.md.
class HashTree final : public storage::Index {
 public:
  using IndexEntry = storage::IndexEntry;

  HashTree(storage::Pager& pager, const storage::AreaSpec& area, std::string label, const Parameters& parameters)
      : segment_(pager, area, std::move(label)), parameters_(parameters) {}

  std::optional<IndexEntry> find(std::string_view key) override;
  void scan(const KeyRange& range, Direction direction, storage::EntryVisitor visit) override;
  bool insert(std::string_view key, IndexEntry entry) override;
  bool erase(std::string_view key) override;
  bool add_members(std::string_view key, std::int32_t change) override;
  void load(storage::EntrySource next) override;

  void save(storage::ImageWriter& writer) const override;
  void restore(storage::ImageReader& saved) override;
  std::uint64_t size() const override { return size_; }
  std::string verify() override;
  storage::Derivation derive() const override { return segment_.derive("hash tree"); }

 private:
  using Ranges = storage::KeyModel<Range>;

  /// How to build ranges.
  struct Plan {
    std::uint32_t density_percent;
    std::uint32_t max_pages;
  };

  std::optional<RangeAccess::Hit> locate(std::string_view key);
  Geometry geometry_for(std::span<const KeyedEntry> entries) const;
  std::pair<Geometry, std::size_t> choose_geometry(std::span<const KeyedEntry> entries, const Plan& plan) const;
  std::size_t build_range(std::string_view boundary, std::span<const KeyedEntry> entries, const Plan& plan);
  void open_page(Ranges::Position range, const KeyedEntry& added);
  void refit(Ranges::Position range, KeyedEntry added);
  void drop(Ranges::Position range);

  storage::Segment segment_;
  Parameters parameters_;
  Ranges ranges_;
  std::uint64_t size_ = 0;
};

}  // namespace preci::hashtree
