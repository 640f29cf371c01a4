#pragma once

#include <optional>

#include "core/mvcc/schema_version.h"

// The rules of the global schema. Every language's changes meet them here.

namespace preci::core {

/// Fits each value to its attribute's limits, and refuses a NULL that is not allowed or a key that is too long.
void admit_values(const layout::StoredRelation& stored, Row& row);

struct Duplicate {
  std::size_t key = 0;
  storage::EffectiveKey record{};
};
/// A record that now has one of the row's unique keys. Keys that are the same in `before` are not looked up.
std::optional<Duplicate> find_duplicate(const Table& table, const Row& row, const Row* before);

bool has_members(const Table& members, const layout::StoredSet& set, const Row& key);
/// Refuses a change that takes a mandatory member out of its set, or a fixed one from its owner.
void require_retention(const layout::StoredRelation& stored, const Row& before, const Row& after);

/// Whether the set is MATCH FULL, and some of its columns are NULL in the row but not all.
bool breaks_full_match(const layout::StoredSet& set, const Row& row);

[[noreturn]] void fail_partial_key(const layout::StoredSet& set);
[[noreturn]] void fail_missing_owner(const schema::GlobalSchema& global, const layout::StoredSet& set, const Row& key);
[[noreturn]] void fail_has_members(const schema::GlobalSchema& global, const layout::StoredSet& set, const Row& key);

/// Set occurrences that may have members but no owner. That is allowed inside a statement, so that the order of its
/// changes does not matter, and is refused at its end.
class PendingOwnerChecks {
 public:
  enum class Cause : std::uint8_t {
    member_joined,
    owner_left,
    owner_was_restricted,  ///< It left under RESTRICT: no member may remain, even if another owner takes the key.
    key_is_partial,        ///< A member breaks MATCH FULL. The key that is listed is that member's identifier.
  };

  explicit PendingOwnerChecks(const storage::Workspace& workspace) : workspace_(workspace) {}

  void add(const layout::StoredSet& set, const Row& key, Cause cause);
  /// Hands each to `check`, and leaves the list empty.
  void drain(FunctionRef<void(schema::SetId, const Row& key, Cause)> check);
  bool is_empty() const { return !list_; }
  void clear() { list_.reset(); }

 private:
  const storage::Workspace& workspace_;
  std::unique_ptr<storage::Sorter> list_;
};

/// Refuses a new schema version whose data breaks a rule that the old one did not have.
void check_new_rules(const SchemaVersion& before, const SchemaVersion& after);

}  // namespace preci::core
