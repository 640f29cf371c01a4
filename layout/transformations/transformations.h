#pragma once

#include "layout/transformations/store_layer.h"
#include "schema/dictionary/storage_schema.h"
#include "storage/page/pager.h"

// Batory's elementary transformations of a record store. Each takes the description of its own rows, and gives a
// store of them that is one layer over those which `beneath` makes. store_maker.cpp stacks them.

namespace preci::layout {

/// Where a layer keeps any files of its own, and what messages call them.
struct Site {
  storage::Pager& pager;
  storage::AreaSpec area;
  std::string label;
};

/// Each value of the column is kept once, in a dictionary, and records hold its number.
StorePointer extract(const Site& site, const RecordDescription& rows, std::size_t column, const std::string& name,
                     const StoreMaker& beneath);

/// The surrogates of all records are listed in a file, from which they are counted and walked.
StorePointer collect(const Site& site, const RecordDescription& rows, const StoreMaker& beneath);

/// A surrogate is a sequence number, and leads to the record through a table. So the record can move, and does when a
/// value in one of the `placing` columns changes.
StorePointer convert_addresses(const Site& site, const RecordDescription& rows, std::vector<std::size_t> placing,
                               const StoreMaker& beneath);

struct Partitions {
  std::size_t column = 0;
  schema::Partitioning rule;
  bool is_by_identifier = false;  ///< Whether the column is the whole identifier.
  std::string description;
  std::vector<StorePointer> stores;
};
StorePointer partition(const Site& site, const RecordDescription& rows, Partitions partitions);

struct SegmentColumns {
  std::vector<std::size_t> columns;
  std::string description;
};
/// The segments are kept apart from the other columns, among which must be the identifier's, under the same effective
/// keys. `further` must make stores that can place a record under any key.
StorePointer segment(const RecordDescription& rows, std::vector<std::size_t> identifier,
                     const std::vector<SegmentColumns>& segments, const StoreMaker& first, const StoreMaker& further);

/// Joins all fields but the key's into one string of bytes, the last field, for the next three to work on.
StorePointer pack(const RecordDescription& rows, const StoreMaker& beneath);
StorePointer suppress_blanks(const RecordDescription& rows, const StoreMaker& beneath);
StorePointer compress(const RecordDescription& rows, schema::Compression method, const StoreMaker& beneath);
/// The record keeps so many bytes, and the rest are in pieces of that size in another file.
StorePointer divide(const Site& site, const RecordDescription& rows, std::size_t piece_bytes,
                    const StoreMaker& beneath);

StorePointer add_type_tag(const RecordDescription& rows, schema::RelationId type, const StoreMaker& beneath);
/// An erased record is only marked, and stays until the relation is reorganised.
StorePointer add_delete_flag(const RecordDescription& rows, const StoreMaker& beneath);

/// An attribute that was added after the records were stored. Its store has just the values that are not `usual`.
struct SideStore {
  Value usual;
  StorePointer store;

  static void stored_fields(auto& self, auto& archive) { archive(self.usual); }
};
/// The side stores are the last columns. The layer owns nothing, so it is not itself saved, loaded or copied.
StorePointer extend(StorePointer store, const RecordDescription& rows, std::vector<SideStore> side_stores);

}  // namespace preci::layout
