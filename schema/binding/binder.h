#pragma once

#include "schema/dictionary/placement.h"
#include "storage/record/record_format.h"

// Binding joins the storage schema to the global schema, and turns identifiers into column positions. It is done each
// time a dictionary is loaded or changed, and is never stored. A binding points into its dictionary.

namespace preci::schema {

/// Which columns make a key, and which of them sort in reverse.
struct KeyBinding {
  std::string name;
  std::vector<std::size_t> columns;
  std::vector<bool> descending;
  bool unique = false;
  IndexType index_type = btree_index;
  /// Which columns count without their trailing blanks, as a member's varchar does where its owner has a char. Empty if
  /// none does.
  std::vector<bool> trimmed;

  /// The key of a whole row.
  Row values(const Row& row) const;
  /// Encodes values for the first so many columns.
  std::string encode_prefix(std::span<const Value> values) const;
  /// Encodes the key of a whole row.
  std::string encode(const Row& row) const;
};

/// What orders the members of a set: the sort key, the fractional key, the set's number and the identifier, in that
/// order.
struct OrderBinding {
  KeyBinding key;
  std::vector<TypeId> key_types;
  Collation collation{};
  std::optional<std::size_t> fractional_key;
  std::string tag;  ///< Tells apart the sets of a family.
  KeyBinding identifier;
  std::vector<std::size_t> columns;  ///< All that it depends on.

  /// What the order bytes begin with, given values for the first so many columns of the sort key.
  std::string encode_prefix(std::span<const Value> values) const;
  std::string encode(const Row& row) const;
};

struct RelationBinding {
  const Relation* relation = nullptr;
  const RelationStorage* storage = nullptr;
  storage::RecordDescription records;
  BaseFile file = BaseFile::hashed;
  std::vector<RelationId> cluster;  ///< As in RecordPlacement.
  std::vector<KeyBinding> keys;     ///< Those of the relation, in its order, and then the secondary keys.

  bool is_placed_by_identifier() const { return file == BaseFile::hashed && !storage->via; }
  /// The relation whose file has its records.
  RelationId cluster_owner() const { return cluster.empty() ? relation->id : cluster.front(); }
};

struct SetBinding {
  const SetType* set = nullptr;
  KeyBinding member_columns;  ///< Ascending, as is the next.
  KeyBinding owner_columns;
  OrderBinding order;
  std::size_t owner_key = 0;  ///< Its place among the owner's keys.
  SetStorage storage;

  /// Whether finding an owner's members takes a search of all. Then owners keep no count of them.
  bool is_searched() const {
    return storage.actualization == Actualization::value || storage.actualization == Actualization::list;
  }
  bool has_member(const Row& row) const;
};

RelationBinding bind(const Dictionary& dictionary, const Relation& relation);
SetBinding bind(const Dictionary& dictionary, const SetType& set);
/// The order of the set `id`, or one that might have been its.
OrderBinding bind(const GlobalSchema& global, const Relation& member, SetId id, const SetOrder& order);

/// A guess at the bytes of a value, for when there are none to measure.
std::size_t typical_bytes(Type type);

/// Refuses a physical size that cannot hold every value of the attribute. Text may always go out of line.
void check_physical_size(const Attribute& attribute, std::uint32_t bytes);

}  // namespace preci::schema
