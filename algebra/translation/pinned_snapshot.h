#pragma once

#include <set>

#include "core/session/session.h"

namespace preci::algebra {

/// The committed data as it was at one moment, which can be read for as long as this lasts. It takes no locks, but
/// keeps the versions that it needs.
class PinnedSnapshot {
 public:
  explicit PinnedSnapshot(core::Database& database);

  /// Whether nothing has been committed since.
  bool is_present() const { return latest_sequence(database_) == sequence_; }
  core::Session& reader() { return reader_; }

 private:
  static std::uint64_t latest_sequence(core::Database& database);

  core::Database& database_;
  std::uint64_t sequence_;
  core::Session reader_;
};
using PinnedSnapshots = std::set<std::shared_ptr<PinnedSnapshot>>;

/// Runs `work` with each snapshot's reader inside a statement, as plans that use them need.
void reading(const PinnedSnapshots& snapshots, FunctionRef<void()> work);

}  // namespace preci::algebra
