#pragma once

#include <memory>

#include "layout/transformations/transformations.h"
#include "schema/binding/binder.h"
#include "storage/contract/linkset.h"

namespace preci::storage {
class SequentialFile;
}

namespace preci::layout {

class ParentPointers;
struct StoredRelation;

struct StoredSet {
  schema::SetBinding binding;
  StoredRelation* owner = nullptr;  ///< Null if the system is.
  StoredRelation* member = nullptr;
  std::shared_ptr<storage::Linkset> linkset;  ///< Null if the set goes by value alone.
  std::shared_ptr<ParentPointers> parents;    ///< Null unless the storage schema asks for them.
  std::vector<const StoredSet*> family;       ///< With itself. Only a set that has fractional keys needs it.

  /// The member's link, or nothing if it is in no occurrence.
  std::optional<storage::Link> link_of(const Row& member_row, EffectiveKey record) const;
  /// The columns that link_of() reads.
  std::vector<std::size_t> link_columns() const;
  /// As Linkset::scan(). Without a linkset it reads the members' records, so it needs their relation's latch.
  void scan(std::string_view owner_key, const KeyRange& range, Direction direction,
            storage::Linkset::MemberVisitor visit) const;
  /// These take the values of the owner's key.
  std::optional<EffectiveKey> find_owner(const Row& key) const;
  bool has_members(const Row& key) const;
};

/// Told of each set in which a record has become a member while its owner does not exist.
using OrphanVisitor = FunctionRef<void(const StoredSet&)>;

/// A relation's record store with its indexes and linksets, changed together so that they always agree.
///
/// No rule is enforced here: the core checks keys beforehand, and owners at the end of the statement. A member count
/// is at all times the number of links that bear the record's keys, in the sets that are not searched.
struct StoredRelation {
  schema::RelationBinding binding;
  std::uint32_t epoch = 0;  ///< Changes whenever the records get new surrogates.
  StorePointer store;       ///< With all the attributes.
  StorePointer held_store;
  std::vector<SideStore> side_stores;  ///< For the last attributes, which were added after the records were placed.
  std::vector<std::shared_ptr<storage::Index>> indexes;  ///< One for each key of the binding.
  std::vector<StoredSet*> member_of;
  std::vector<StoredSet*> owner_of;
  StoredRelation* cluster_owner = nullptr;             ///< The one whose file has its records; usually itself.
  std::weak_ptr<storage::SequentialFile> shared_file;  ///< Lets those that a cluster's file is made for find it.

  const schema::Relation& relation() const { return *binding.relation; }
  std::size_t held_columns() const { return relation().attributes.size() - side_stores.size(); }
  const storage::AreaSpec& data_area() const { return cluster_owner->binding.storage->data_area; }

  /// The record that has these values, none of them NULL, for a unique key. Sets `row` if there is one to set.
  std::optional<EffectiveKey> find(std::size_t key, std::span<const Value> values, Row* row = nullptr) const {
    return find_encoded(key, binding.keys[key].encode_prefix(values), row);
  }
  std::optional<EffectiveKey> find_encoded(std::size_t key, std::string_view bytes, Row* row = nullptr) const;
  /// Visits every record in surrogate order.
  void for_each(FunctionRef<void(EffectiveKey, const Row&)> visit) const;
  /// The same, with NULL in all but these columns.
  void for_each(std::vector<std::size_t> columns, FunctionRef<void(EffectiveKey, const Row&)> visit) const {
    for_each_record(*store, binding.records, std::move(columns), visit);
  }
  std::uint32_t count_members(const Row& row) const;
  /// Sets right a record's member count, which may have been taken while its members were changing.
  void recount(const Row& row) const;

  /// The row's key in an index. Other than in the primary index, it is cut to max_key_bytes and ends in the surrogate.
  std::string index_key(std::size_t key, const Row& row, EffectiveKey record) const;
  /// The index keys that records with keys in `range` may have. Where keys were cut it is wider.
  static KeyRange index_range(KeyRange range);
  /// Refuses a row whose unique keys or set columns are too long.
  void check_key_sizes(const Row& row) const;
  void check_key_size(const schema::KeyBinding& key, const Row& row) const;
  void check_key_sizes(const StoredSet& set, const Row& row) const;

  /// Adds a record to the indexes and sets, once it is in the store.
  void enter(EffectiveKey record, const Row& row, OrphanVisitor orphaned);
  /// Takes it out of them again, before it leaves the store. Returns whether it may have members.
  bool remove(EffectiveKey record, const Row& row);
  /// Changes it in the store and wherever else the change shows.
  void replace(EffectiveKey record, const Row& before, const Row& after, OrphanVisitor orphaned);
};

bool differ(const Row& a, const Row& b, std::span<const std::size_t> columns);

[[noreturn]] void fail_null(const schema::Relation& relation, const schema::Attribute& attribute);
[[noreturn]] void fail_duplicate(const StoredRelation& stored, std::size_t key, const Row& row);

}  // namespace preci::layout
