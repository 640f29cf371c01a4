#include "core/recovery/redo.h"

namespace preci::core {
namespace {

using storage::EffectiveKey;

[[noreturn]] void fail_mismatch(const LogRecord& action, const layout::StoredRelation& stored, const Row& row,
                                std::string_view fault) {
  const std::vector<std::size_t>& identifier = stored.binding.keys.front().columns;
  throw Error(sqlstate::damaged_data, "the log does not fit the database: the record {} of \"{}\" {} (transaction {})",
              stored.relation().describe(identifier, schema::project(row, identifier)), stored.relation().name, fault,
              action.transaction)
      .hint("Nothing was changed. Restore the database from a backup.");
}

/// The record that an update or an erasure was made to.
EffectiveKey find_changed(const LogRecord& action, const layout::StoredRelation& stored, EffectiveKey hint) {
  Row found;
  if (stored.store->fetch(hint, found) && found == action.before) return hint;
  const auto record = stored.find_encoded(0, stored.binding.keys.front().encode(action.before), &found);
  if (!record) fail_mismatch(action, stored, action.before, "is missing");
  if (found != action.before) fail_mismatch(action, stored, action.before, "has other values");
  return *record;
}

}  // namespace

EffectiveKey Relocations::find(const layout::StoredRelation& stored, EffectiveKey logged) const {
  const auto found = moved_.find({stored.relation().id, stored.epoch, logged});
  return found == moved_.end() ? logged : found->second;
}

void Relocations::note(const layout::StoredRelation& stored, EffectiveKey logged, EffectiveKey present) {
  const Surrogate name{stored.relation().id, stored.epoch, logged};
  if (present == logged) {
    moved_.erase(name);
  } else {
    moved_[name] = present;
  }
}

// An insertion needs no check of its own: the primary index refuses an identifier that is there already.
void redo_change(const LogRecord& action, layout::StoredRelation& stored, Relocations& relocations,
                 TransactionId oldest_writer) {
  const bool is_insertion = action.kind == LogRecord::Kind::insert;
  if ((is_insertion ? action.after : action.before).size() != stored.relation().attributes.size()) {
    throw Error(sqlstate::damaged_data, "the log does not fit the database: \"{}\" has other attributes",
                stored.relation().name);
  }
  EffectiveKey record = relocations.present(stored, action.record);
  if (is_insertion && !action.is_compensation) {
    record = stored.store->insert(action.after, {.reuse_horizon = oldest_writer, .preferred = action.record});
    stored.enter(record, action.after, [](const layout::StoredSet&) {});
  } else {
    if (!is_insertion) record = find_changed(action, stored, record);
    action.apply_to(stored, record);
  }
  relocations.note(stored, action.record, record);
}

}  // namespace preci::core
