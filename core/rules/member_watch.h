#pragma once

#include "core/mvcc/schema_version.h"

namespace preci::core {

/// Lets a relation's members be written while its primary index, which counts them, is built anew. It notes whose
/// members come and go from its making until correct_counts().
class MemberWatch {
 public:
  /// `after` must not yet be built.
  MemberWatch(const SchemaVersion& before, const SchemaVersion& after);
  MemberWatch(const MemberWatch&) = delete;
  MemberWatch& operator=(const MemberWatch&) = delete;
  ~MemberWatch();

  /// Requires that the members can no longer change.
  void correct_counts() const;

 private:
  const SchemaVersion& after_;
  layout::RelationIds owners_;
  std::map<const Table*, ChangedOccurrences> members_;
};

}  // namespace preci::core
