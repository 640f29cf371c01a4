#pragma once

#include "core/session/session.h"

// What an administrator is told of storage. Each is called inside a statement, and takes no locks.

namespace preci::core {

/// How a relation becomes concrete files: its records, then its indexes and the sets of which it is the member.
storage::Derivation derivation_of(const SchemaVersion& schema_version, const Table& table);

struct StorageFigures {
  std::uint64_t records = 0;
  std::uint64_t data_pages = 0;
  std::uint64_t index_pages = 0;
  std::uint64_t bytes = 0;
  /// These are shares. The first is of the data pages' bytes, and the second of the records.
  double wastage = 0;
  double overflow = 0;
  /// The different pages that finding a record by its identifier needs, over a sample.
  double accesses_per_lookup = 0;
};
StorageFigures measure(const SchemaVersion& schema_version, const Table& table);

/// What putting a dictionary in force would do.
class RestructuringPlan {
 public:
  RestructuringPlan(const SchemaVersion& schema_version, schema::Dictionary dictionary,
                    const layout::RelationIds& reorganised);

  std::vector<std::string> steps() const;
  /// The area files in which pages will be freed.
  std::set<std::string> vacated_files() const;

  /// Estimates of the room that is needed beside the old structures. Making them reads a sample of the records.
  struct Space {
    std::uint64_t built_bytes = 0;
    std::uint64_t sort_bytes = 0;
  };
  Space space() const;

 private:
  const SchemaVersion& schema_version_;
  layout::Layout after_;
};

}  // namespace preci::core
