#pragma once

#include "core/mvcc/snapshot.h"
#include "core/recovery/counters.h"
#include "layout/layout.h"
#include "storage/sync/lock_manager.h"
#include "storage/wal/log_folder.h"

namespace preci::core {

/// One action, described in terms of records and schemas and never of pages.
struct LogRecord {
  /// These numbers are stored, but for `redefine`, which has one for each of its forms (log_record.cpp).
  enum class Kind : std::uint8_t {
    insert = 1,
    update = 2,
    erase = 3,
    redefine = 4,  ///< Switches to a new layout.
    revert = 5,    ///< Switches back; only ever a compensation.
    commit = 6,
    abort = 7,             ///< The transaction has been undone completely.
    prepare = 8,           ///< It is in doubt until it commits or begins to be undone.
    sequence_advance = 9,  ///< A sequence has got this far. It is part of no transaction.
  };

  Kind kind = Kind::commit;
  TransactionId transaction = 0;
  /// A compensation records the undoing of an action, and is itself never undone.
  bool is_compensation = false;
  /// The action to undo after this one; for a compensation, after the one that it undid.
  storage::Lsn undo_next = storage::Lsn::none;

  schema::RelationId relation{};
  storage::EffectiveKey record{};  ///< As its transaction first knew it; see Relocations.
  Row before;
  Row after;

  layout::DictionaryPointer dictionary;
  layout::RelationIds reorganised;
  layout::Numbering numbering = layout::Numbering::by_identifier;

  std::int64_t time = 0;  ///< Of a commit or a prepare. It never goes back from one record to the next.
  std::string name;       ///< Of a prepared transaction, as is the next.
  schema::UserId user{};
  std::vector<std::pair<storage::LockTarget, storage::LockMode>> locks;

  schema::ObjectId counter{};
  SequenceState progress;

  bool changes_record() const { return kind <= Kind::erase; }
  LogRecord compensation() &&;
  /// Makes the change to the record with the surrogate `present`; an insertion puts it back there. It enforces no rule.
  void apply_to(layout::StoredRelation& stored, storage::EffectiveKey present) const;

  void write_to(Writer& writer) const;
  void read_from(Reader& reader);
};

}  // namespace preci::core
