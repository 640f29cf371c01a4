#pragma once

#include <map>

#include "core/recovery/log_record.h"

// Repeating a logged change to a record.
//
// Where a record lies depends on its size, and so on the compression libraries and on the release. Restart may run with
// other versions of those than the log was written with. So it takes a logged surrogate only as a hint, and what names
// the record is its identifier.

namespace preci::core {

/// The records of one transaction that restart has found, or has had to put, elsewhere than the log says. Usually there
/// are none. Every log record of the transaction, its compensations too, keeps to the logged surrogates.
class Relocations {
 public:
  storage::EffectiveKey present(const layout::StoredRelation& stored, storage::EffectiveKey logged) const {
    return moved_.empty() ? logged : find(stored, logged);
  }
  void note(const layout::StoredRelation& stored, storage::EffectiveKey logged, storage::EffectiveKey present);

  static void stored_fields(auto& self, auto& archive) { archive(self.moved_); }

 private:
  struct Surrogate {
    schema::RelationId relation{};
    std::uint32_t epoch = 0;
    storage::EffectiveKey record{};

    auto operator<=>(const Surrogate&) const = default;
    static void fields(auto& self, auto& archive) { archive(self.relation, self.epoch, self.record); }
  };

  storage::EffectiveKey find(const layout::StoredRelation& stored, storage::EffectiveKey logged) const;

  std::map<Surrogate, storage::EffectiveKey> moved_;
};

/// Refuses, as damage, a record that is not as the log expects. `oldest_writer` is the first transaction that has not
/// ended: places that it or a later one has freed are kept for their undoing.
void redo_change(const LogRecord& action, layout::StoredRelation& stored, Relocations& relocations,
                 TransactionId oldest_writer);

}  // namespace preci::core
