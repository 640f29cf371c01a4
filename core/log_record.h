#pragma once

#include "layout/layout.h"
#include "storage/log.h"

namespace preci::core {

/// Transactions are numbered in the order in which they begin. The numbers serve as the stores' stamps.
using TransactionId = storage::Stamp;

/// One action, described in terms of records and schemas and never of pages.
struct LogRecord {
  /// These numbers are stored.
  enum class Kind : std::uint8_t {
    insert = 1,
    update = 2,
    erase = 3,
    redefine = 4,  ///< Switches to a new layout.
    revert = 5,    ///< Switches back; only ever a compensation.
    commit = 6,
    abort = 7,  ///< The transaction has been undone completely.
  };

  Kind kind = Kind::commit;
  TransactionId transaction = 0;
  /// A compensation records the undoing of an action, and is itself never undone.
  bool is_compensation = false;
  /// The action to undo after this one; for a compensation, after the one that it undid.
  storage::Lsn undo_next = storage::Lsn::none;

  schema::RelationId relation{};
  storage::EffectiveKey record{};
  Row before;
  Row after;

  layout::DictionaryPointer dictionary;
  layout::RelationIds reorganised;

  LogRecord compensation() &&;

  void write_to(Writer& writer) const;
  void read_from(Reader& reader);
};

}  // namespace preci::core
