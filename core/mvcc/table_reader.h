#pragma once

#include "core/mvcc/schema_version.h"

namespace preci::core {

/// One of a relation's ordered ways in: the index of a key, or one occurrence of a set of which it is the member.
struct Path {
  std::size_t key = 0;
  const layout::StoredSet* set = nullptr;
  std::string owner;  ///< The bytes of the owner's key, or of its first parts if the linkset serves those.
};

struct PathEntry {
  std::string key;  ///< In a set, the order bytes.
  storage::EffectiveKey record{};

  auto operator<=>(const PathEntry&) const = default;
};

/// Members of an occurrence that were read ahead, which serve for as long as nothing in their relation changes.
class MembersAhead {
  friend class TableReader;

  std::uint64_t linkset_ = 0;  ///< Its serial; zero if they do not serve.
  std::uint64_t writes_ = 0;
  std::string owner_;
  Direction direction_{};
  std::vector<PathEntry> entries_;
  std::size_t taken_ = 0;
  bool are_last_ = false;
};

/// Reads a relation: as a read view sees it, or with none as it now is. It takes no locks, and each call holds the
/// latch for a bounded amount of work, so changes may fall between calls.
class TableReader {
 public:
  TableReader(const Table& table, const storage::Pager& pager, std::optional<ReadView> read_view)
      : table_(table), versions_(table.state->versions), pager_(pager), read_view_(read_view) {}

  const Table& table() const { return table_; }

  bool fetch(storage::EffectiveKey record, Row& row) const;
  /// The record that has these values, none of them NULL, for a unique key. Sets `row` if there is one to set.
  std::optional<storage::EffectiveKey> find(std::size_t key, const Row& values, Row* row = nullptr) const;
  std::optional<storage::EffectiveKey> step(std::optional<storage::EffectiveKey> from, Direction direction) const;

  /// Whether the read view might see the record otherwise than as it now is.
  bool differs_at(storage::EffectiveKey record) const;
  /// All those records.
  std::vector<storage::EffectiveKey> differing() const;
  /// Whether a record with this unique key may have come, or come and gone, unseen by the read view.
  bool is_unborn(std::size_t key, const Row& values) const;

  /// The next entries of `unread`, about `limit` at most and perhaps none. Narrows it, or at its end resets it.
  std::vector<PathEntry> entries(const Path& path, std::optional<KeyRange>& unread, Direction direction,
                                 std::size_t limit) const;
  std::optional<PathEntry> first_entry(const Path& path, KeyRange range, Direction direction) const;

  /// The member after `from`; with none, the first. `ahead` may be null.
  std::optional<PathEntry> next_member(const Path& path, const std::string* from, Direction direction,
                                       MembersAhead* ahead) const;

  /// Searches a path for each prefix of key bytes, takes at most `most_each` records from each, and appends those that
  /// pass. `origins` gets each row's search. Returns false if that is too much for one step, or takes old versions.
  bool search_each(const Path& path, bool is_unique, std::span<const std::string> prefixes, std::size_t most_each,
                   const storage::ScanRequest& request, Batch& batch, Selection& origins) const;

  std::optional<storage::EffectiveKey> skip(storage::EffectiveKey position, std::uint64_t records) const;
  /// As RecordStore::scan(), but it never passes the request's end. The records that must be read from their images go
  /// to `later`.
  std::optional<storage::EffectiveKey> scan(const storage::ScanRequest& request, storage::EffectiveKey position,
                                            Batch& batch, std::vector<storage::EffectiveKey>& later) const;
  /// Appends records from the front of the list until the batch is full. Returns how many were used up.
  /// With `may_be_gone`, one that does not exist is passed over.
  std::size_t gather(const storage::ScanRequest& request, std::span<const storage::EffectiveKey> records,
                     bool may_be_gone, Batch& batch) const;

 private:
  std::shared_lock<storage::Latch> latch() const {
    auto latch = table_.read_latch();
    pager_.require_writable();  // An action that failed may have left the structures half changed.
    return latch;
  }
  // These require the latch.
  bool has_before_images() const { return read_view_ && versions_.concern(*read_view_); }
  std::optional<Versions::BeforeImage> before_image_of(storage::EffectiveKey record) const {
    return read_view_ ? versions_.before_image_of(*read_view_, record) : std::nullopt;
  }
  Row row_of(const Versions::BeforeImage& before_image) const;
  void read_ahead(const Path& path, const KeyRange& range, Direction direction, MembersAhead& ahead) const;
  std::vector<PathEntry> former_members(const Path& path, const KeyRange& range) const;
  bool had_entry(const Path& path, const PathEntry& entry, const Versions::BeforeImage& before_image) const;

  const Table& table_;
  const Versions& versions_;
  const storage::Pager& pager_;
  std::optional<ReadView> read_view_;
};

}  // namespace preci::core
