#pragma once

#include "schema/dictionary/global_schema.h"
#include "storage/page/area.h"

namespace preci::schema {

/// One column of the SURROGATE or PINDEX SECTION: a number or a code, or nothing for DEF.
using Setting = std::optional<std::uint32_t>;

// The codes, in the order of their words in storage_keywords.cpp.
enum HashCode : std::uint32_t { ordered_hashing, xxh3_hashing };
enum CompressionCode : std::uint32_t { fitted_compression, linear_compression, no_compression };
enum IndexType : std::uint32_t { hash_tree_index, btree_index, list_index };
enum class BaseFile : std::uint8_t { hashed, ordered, unordered };
enum class Compression : std::uint8_t { none, lz4, zstd };
/// How a set is made concrete. The first three are inverted lists, in an index of that type.
enum class Actualization : std::uint8_t { hash_tree, btree, list, array, chain, value };

inline constexpr std::uint32_t max_partitions = 256;

struct SurrogateRow {
  Setting option, home_width, overflow_width, hash_code, compression_code, density, home_slots, overflow_slots;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.option, self.home_width, self.overflow_width, self.hash_code, self.compression_code, self.density,
            self.home_slots, self.overflow_slots);
  }
};

struct PrimaryIndexRow {
  Setting type = hash_tree_index;
  Setting home_width, overflow_width, hash_code, compression_code, density, key_bytes, local_overflow, global_overflow;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.type, self.home_width, self.overflow_width, self.hash_code, self.compression_code, self.density,
            self.key_bytes, self.local_overflow, self.global_overflow);
  }
};

struct StoredItem {
  AttributeId attribute{};
  std::uint32_t bytes = 0;  ///< 0 for as few as each value needs.

  static void stored_fields(auto& self, auto& archive) { archive(self.attribute, self.bytes); }
};

/// An access path. It never enforces anything, so dropping it changes no answer.
struct SecondaryKey {
  std::string name;
  std::vector<KeyPart> parts;
  std::string comment;
  IndexType type = btree_index;

  static void stored_fields(auto& self, auto& archive) { archive(self.name, self.parts, self.comment, self.type); }
};

struct Partitioning {
  AttributeId attribute{};
  std::uint32_t count = 1;
  /// The least value of each partition after the first; NULL is in the last. With none, values are hashed.
  std::vector<Value> bounds;

  static void stored_fields(auto& self, auto& archive) { archive(self.attribute, self.count, self.bounds); }
};

/// Batory's elementary transformations of a relation's records, from the most abstract to the most concrete.
struct Transformations {
  std::vector<AttributeId> extracted;
  bool collected = false;
  bool address_converter = false;
  std::optional<Partitioning> partitioning;
  std::vector<std::vector<AttributeId>> segments;  ///< Those after the first, which has all other attributes.
  bool transposed = false;
  bool suppressed = false;
  Compression compression = Compression::none;
  std::uint32_t division_bytes = 0;
  bool type_tag = false;
  bool delete_flag = false;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.extracted, self.collected, self.address_converter, self.partitioning, self.segments, self.transposed,
            self.suppressed, self.compression, self.division_bytes, self.type_tag, self.delete_flag);
  }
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
  std::optional<BaseFile> file;
  std::vector<AttributeId> order;  ///< Of an ordered file; none for the identifier.
  Transformations transformations;
  std::map<std::uint32_t, storage::AreaSpec> partition_areas;  ///< From 0; the others are in the data area.
  std::map<KeyId, IndexType> unique_index_types;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.items, self.descending, self.secondary_keys, self.data_area, self.primary_index_area, self.key_area,
            self.surrogates, self.primary_index, self.via, self.file, self.order, self.transformations,
            self.partition_areas, self.unique_index_types);
  }
};

struct SetStorage {
  storage::AreaSpec area;
  Actualization actualization = Actualization::btree;
  bool parent_pointers = false;
  bool clustered = false;  ///< Whether members lie on their owner's page.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.area, self.actualization, self.parent_pointers, self.clustered);
  }
};

/// How the data lies on disk. Whatever is not mentioned gets the defaults.
struct StorageSchema {
  std::map<RelationId, RelationStorage> relations;
  std::map<SetId, SetStorage> sets;

  const RelationStorage& of(RelationId relation) const {
    static const RelationStorage defaults;
    const auto found = relations.find(relation);
    return found == relations.end() ? defaults : found->second;
  }
  const SetStorage& of(SetId set) const {
    static const SetStorage defaults;
    const auto found = sets.find(set);
    return found == sets.end() ? defaults : found->second;
  }

  static void stored_fields(auto& self, auto& archive) { archive(self.relations, self.sets); }
};

}  // namespace preci::schema
