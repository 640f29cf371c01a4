#pragma once

#include "schema/dictionary/dictionary.h"

// What the parts of a storage schema come to together: where a relation's records go, and what cannot be combined.

namespace preci::schema {

struct RecordPlacement {
  BaseFile file = BaseFile::hashed;
  std::vector<AttributeId> attributes;  ///< Those whose values say where a record goes.
  bool descending = false;
  /// If the file is shared: the owner, and then the relations that lie on its pages.
  std::vector<RelationId> cluster;
};

RecordPlacement placement_of(const Dictionary& dictionary, const Relation& relation);

/// The attributes that stay in a record's first segment as they are: the identifier, and those that place it.
std::vector<AttributeId> anchored_attributes(const Dictionary& dictionary, const Relation& relation);

/// Why the relation, or a set that it takes part in, cannot be stored as the storage schema says; empty if it can.
std::string storage_conflict(const Dictionary& dictionary, const Relation& relation);

/// Takes out of the relation's storage what an edit of its attributes or identifier has made meaningless.
void tidy_storage(Dictionary& dictionary, RelationId relation);

}  // namespace preci::schema
