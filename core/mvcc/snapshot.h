#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "storage/contract/record_store.h"

namespace preci::core {

class SchemaVersion;
using SchemaVersionPointer = std::shared_ptr<const SchemaVersion>;

/// A transaction is numbered, from 1, when it first writes.
using storage::TransactionId;

/// The database as it was between the ends of two transactions.
struct Snapshot {
  std::uint64_t sequence = 0;       ///< How many writers had ended, since the database was opened.
  TransactionId horizon = 0;        ///< This one and all later ones had not begun.
  std::vector<TransactionId> open;  ///< In order.
  SchemaVersionPointer schema_version;

  bool has_ended(TransactionId writer) const { return writer < horizon && !std::ranges::binary_search(open, writer); }
  /// Every writer before this one had ended.
  TransactionId floor() const { return open.empty() ? horizon : open.front(); }
};

/// What one reader sees: a snapshot, and its own changes.
struct ReadView {
  const Snapshot* snapshot = nullptr;
  TransactionId own = 0;

  bool sees(TransactionId writer) const { return writer == own || snapshot->has_ended(writer); }
};

}  // namespace preci::core
