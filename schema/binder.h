#pragma once

#include "schema/dictionary.h"
#include "storage/record_format.h"

// Binding joins the storage schema to the global schema, and turns identifiers into column positions. It is done each
// time a dictionary is loaded or changed, and is never stored. A binding points into its dictionary.

namespace preci::schema {

/// Which columns make a key, and which of them sort in reverse.
struct KeyBinding {
  std::string name;
  std::vector<std::size_t> columns;
  std::vector<bool> descending;
  bool unique = false;

  /// Encodes values for the first so many columns.
  std::string encode_prefix(std::span<const Value> values) const;
  /// Encodes the key of a whole row.
  std::string encode(const Row& row) const;
};

struct RelationBinding {
  const Relation* relation = nullptr;
  const RelationStorage* storage = nullptr;
  std::vector<storage::Field> fields;
  std::size_t typical_bytes = 0;
  std::vector<KeyBinding> keys;  ///< Those of the relation, in its order, and then the secondary keys.
};

struct SetBinding {
  const SetType* set = nullptr;
  KeyBinding member_columns;  ///< Ascending, as are the two below.
  KeyBinding owner_columns;
  KeyBinding order;           ///< The member's identifier.
  std::size_t owner_key = 0;  ///< Its place among the owner's keys.
  storage::AreaSpec area;
};

RelationBinding bind(const Dictionary& dictionary, const Relation& relation);
SetBinding bind(const Dictionary& dictionary, const SetType& set);

/// Refuses a physical size that cannot hold every value of the attribute. Text may always go out of line.
void check_physical_size(const Attribute& attribute, std::uint32_t bytes);

}  // namespace preci::schema
