#pragma once

#include "schema/global_schema.h"
#include "storage/area.h"

namespace preci::schema {

/// One column of the SURROGATE or PINDEX SECTION: a number or a code, or nothing for DEF.
using Setting = std::optional<std::uint32_t>;

// The codes, in the order of their words in storage_columns.cpp.
enum HashCode : std::uint32_t { ordered_hashing, xxh3_hashing };
enum CompressionCode : std::uint32_t { fitted_compression, linear_compression, no_compression };
enum IndexType : std::uint32_t { hash_tree_index, btree_index };

struct SurrogateRow {
  Setting option, home_width, overflow_width, hash_code, compression_code, density, home_slots, overflow_slots;

  static void fields(auto& self, auto& archive) {
    archive(self.option, self.home_width, self.overflow_width, self.hash_code, self.compression_code, self.density,
            self.home_slots, self.overflow_slots);
  }
};

struct PrimaryIndexRow {
  Setting type = hash_tree_index;
  Setting home_width, overflow_width, hash_code, compression_code, density, key_bytes, local_overflow, global_overflow;

  static void fields(auto& self, auto& archive) {
    archive(self.type, self.home_width, self.overflow_width, self.hash_code, self.compression_code, self.density,
            self.key_bytes, self.local_overflow, self.global_overflow);
  }
};

struct StoredItem {
  AttributeId attribute{};
  std::uint32_t bytes = 0;  ///< 0 for as few as each value needs.

  static void fields(auto& self, auto& archive) { archive(self.attribute, self.bytes); }
};

/// An access path. It never enforces anything, so dropping it changes no answer.
struct SecondaryKey {
  std::string name;
  std::vector<KeyPart> parts;
  std::string comment;

  static void fields(auto& self, auto& archive) { archive(self.name, self.parts, self.comment); }
};

struct RelationStorage {
  std::vector<StoredItem> items;  ///< These come first in a record, in this order; any others follow.
  bool descending = false;
  std::vector<SecondaryKey> secondary_keys;
  storage::AreaSpec data_area;
  storage::AreaSpec primary_index_area;
  storage::AreaSpec key_area;  ///< For the indexes of secondary and unique keys.
  SurrogateRow surrogates;
  PrimaryIndexRow primary_index;
  std::optional<SetId> via;  ///< Records are placed by their owner in this set first, and then by their identifier.

  static void fields(auto& self, auto& archive) {
    archive(self.items, self.descending, self.secondary_keys, self.data_area, self.primary_index_area, self.key_area,
            self.surrogates, self.primary_index, self.via);
  }
};

/// How the data lies on disk. Whatever is not mentioned gets the defaults.
struct StorageSchema {
  std::map<RelationId, RelationStorage> relations;
  std::map<SetId, storage::AreaSpec> set_areas;

  const RelationStorage& of(RelationId relation) const {
    static const RelationStorage defaults;
    const auto found = relations.find(relation);
    return found == relations.end() ? defaults : found->second;
  }

  static void fields(auto& self, auto& archive) { archive(self.relations, self.set_areas); }
};

}  // namespace preci::schema
