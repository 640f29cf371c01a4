#include "core/log_record.h"

namespace preci::core {

LogRecord LogRecord::compensation() && {
  PRECI_ASSERT(!is_compensation && kind <= Kind::redefine);
  constexpr Kind opposites[] = {Kind::erase, Kind::update, Kind::insert, Kind::revert};
  const Kind opposite = opposites[static_cast<int>(kind) - static_cast<int>(Kind::insert)];
  return {opposite, transaction, true, undo_next, relation, record, std::move(after), std::move(before)};
}

void LogRecord::apply_to(layout::StoredRelation& stored) const {
  const auto ignore_orphan = [](const layout::StoredSet&) {};
  if (kind == Kind::update) return stored.replace(record, before, after, ignore_orphan);
  if (kind == Kind::insert) {
    stored.store->place(record, after);
    return stored.enter(record, after, ignore_orphan);
  }
  stored.remove(record, before);
  stored.store->erase(record, transaction);
}

void LogRecord::write_to(Writer& writer) const {
  writer(kind, transaction, is_compensation, undo_next);
  if (changes_record()) writer(relation, record, before, after);
  if (kind == Kind::commit) writer(time);
  if (kind == Kind::count) writer(counter, progress);
  if (kind == Kind::prepare) writer(time, name, user, locks);
  if (kind == Kind::redefine) writer(*dictionary, reorganised);
}

void LogRecord::read_from(Reader& reader) {
  reader(kind, transaction, is_compensation, undo_next);
  if (changes_record()) reader(relation, record, before, after);
  if (kind == Kind::commit) reader(time);
  if (kind == Kind::count) reader(counter, progress);
  if (kind == Kind::prepare) reader(time, name, user, locks);
  if (kind == Kind::redefine) {
    dictionary = std::make_shared<schema::Dictionary>(reader.take<schema::Dictionary>());
    reader(reorganised);
  }
}

}  // namespace preci::core
