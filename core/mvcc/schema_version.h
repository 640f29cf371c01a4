#pragma once

#include "core/mvcc/statistics.h"
#include "core/mvcc/versions.h"
#include "layout/layout.h"
#include "storage/sync/latch.h"

namespace preci::core {

/// The records that have been changed, or changed back, since the list was last emptied.
struct ChangedRecords {
  std::vector<storage::EffectiveKey> records;
  bool is_complete = true;
};

/// The set occurrences that members have joined or left: each set, with the bytes of an owner's key values.
struct ChangedOccurrences {
  std::set<std::pair<schema::SetId, std::string>> owners;
  bool is_complete = true;

  void note(const layout::StoredRelation& member, const Row& before, const Row& after);
};

/// What the core keeps beside one record store, for as long as the store lasts.
struct StoreState {
  explicit StoreState(std::shared_ptr<storage::Latch> of_file) : file_latch(std::move(of_file)), latch(*file_latch) {}

  std::shared_ptr<storage::Latch> file_latch;  ///< Relations that share a file have the same.
  /// Guards the store, its indexes and its versions. A linkset is changed under both its owner's latch and its
  /// member's, so either will do for reading it.
  storage::Latch& latch;
  Versions versions;
  std::atomic<bool> is_committed = false;  ///< Until then only its maker can see it, and it needs no versions.
  std::atomic<bool> differs_from_shadow = false;
  /// The greatest that has been given out or erased. The index may have greater ones, from before it was first asked.
  std::atomic<std::int64_t> last_hidden_identifier = 0;
  std::atomic<std::uint64_t> changes = 0;
  std::mutex statistics_mutex;  ///< Taken before the latch.
  std::shared_ptr<const Statistics> statistics;
  std::vector<ChangedRecords*> watchers;      ///< The latch guards the lists too.
  ChangedOccurrences* occurrences = nullptr;  ///< Kept while an owner is being restructured.

  /// With no record, any may have changed.
  void tell_watchers(std::optional<storage::EffectiveKey> record) const;
};

/// A relation as one schema version has it.
struct Table {
  layout::StoredRelation& stored;
  std::shared_ptr<StoreState> state;
  /// The same in two schema versions if a change to one of its records is the same action in both.
  std::uint64_t revision = 0;
  std::vector<storage::Latch*> action_latches;   ///< Its own and its owners', in order of the clusters' owners.
  std::vector<const schema::ActiveRule*> rules;  ///< Those that must be told what happens to its records.

  schema::RelationId id() const { return stored.relation().id; }
  schema::Persistence persistence() const { return stored.relation().persistence; }
  [[nodiscard]] std::shared_lock<storage::Latch> read_latch() const { return std::shared_lock(state->latch); }
  /// How many records it now has.
  std::uint64_t size() const {
    const auto latch = read_latch();
    return stored.store->size();
  }

  /// One that no record has, nor could have again by a rollback; so inserters never wait for each other.
  std::int64_t next_hidden_identifier(std::size_t column) const;
  /// Keeps an erased row's hidden identifier, if it has one, from being given out.
  void spend_hidden_identifier(const Row& row) const;
};

/// Holds all the latches that changing one of a table's records needs.
class ActionLatches {
 public:
  explicit ActionLatches(const Table& table) : latches_(table.action_latches) {
    for (storage::Latch* latch : latches_) latch->lock();
  }
  ActionLatches(const ActionLatches&) = delete;
  ActionLatches& operator=(const ActionLatches&) = delete;
  ~ActionLatches() {
    for (storage::Latch* latch : latches_) latch->unlock();
  }

 private:
  const std::vector<storage::Latch*>& latches_;
};

/// A layout as sessions share it. A statement works in one schema version from start to end; each change of schema
/// makes the next, and an old one lasts until its last reader is done.
class SchemaVersion {
 public:
  /// `layout` was made from that of `previous`, if there is one. It need not be built yet.
  SchemaVersion(std::unique_ptr<layout::Layout> layout, const SchemaVersion* previous);

  static std::shared_ptr<SchemaVersion> empty();
  std::shared_ptr<SchemaVersion> next(layout::DictionaryPointer dictionary,
                                      const layout::RelationIds& reorganised) const;

  layout::Layout& layout() const { return *layout_; }
  const layout::DictionaryPointer& dictionary() const { return layout_->dictionary(); }
  const std::map<schema::RelationId, Table>& tables() const { return tables_; }
  const Table& table(schema::RelationId id) const { return tables_.at(id); }
  const Table& table(const layout::StoredRelation& stored) const { return table(stored.relation().id); }
  const Table* find(schema::RelationId id) const;

  /// Of the previous schema version's relations: those that this one drops, redefines or rebuilds any part of; and the
  /// others that share a set with one of those, whose actions reach into it.
  const layout::RelationIds& changed() const { return changed_; }
  const layout::RelationIds& neighbours() const { return neighbours_; }
  /// Those whose pages are read without a latch while this one is built.
  const layout::RelationIds& sources() const { return sources_; }

  void mark_committed() const;

 private:
  void compare_with(const SchemaVersion& previous);
  void find_sources(const SchemaVersion& previous);

  std::unique_ptr<layout::Layout> layout_;
  std::map<schema::RelationId, Table> tables_;
  layout::RelationIds changed_;
  layout::RelationIds neighbours_;
  layout::RelationIds sources_;
};

}  // namespace preci::core
