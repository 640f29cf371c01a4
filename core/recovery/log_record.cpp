#include "core/recovery/log_record.h"

namespace preci::core {
namespace {

/// The stored kinds of a change of schema: as format version 6 wrote it, and with a dictionary that can grow.
constexpr LogRecord::Kind unframed_redefinition{4};
constexpr LogRecord::Kind framed_redefinition{10};

}  // namespace

LogRecord LogRecord::compensation() && {
  PRECI_ASSERT(!is_compensation && kind <= Kind::redefine);
  constexpr Kind opposites[] = {Kind::erase, Kind::update, Kind::insert, Kind::revert};
  const Kind opposite = opposites[static_cast<int>(kind) - static_cast<int>(Kind::insert)];
  return {opposite, transaction, true, undo_next, relation, record, std::move(after), std::move(before)};
}

void LogRecord::apply_to(layout::StoredRelation& stored, storage::EffectiveKey present) const {
  const auto ignore_orphan = [](const layout::StoredSet&) {};
  if (kind == Kind::update) return stored.replace(present, before, after, ignore_orphan);
  if (kind == Kind::insert) {
    stored.store->place(present, after);
    return stored.enter(present, after, ignore_orphan);
  }
  stored.remove(present, before);
  stored.store->erase(present, transaction);
}

void LogRecord::write_to(Writer& writer) const {
  writer(kind == Kind::redefine ? framed_redefinition : kind, transaction, is_compensation, undo_next);
  if (changes_record()) writer(relation, record, before, after);
  if (kind == Kind::commit) writer(time);
  if (kind == Kind::sequence_advance) writer(counter, progress);
  if (kind == Kind::prepare) writer(time, name, user, locks);
  if (kind == Kind::redefine) writer(*dictionary, reorganised);
}

void LogRecord::read_from(Reader& reader) {
  reader(kind, transaction, is_compensation, undo_next);
  if (changes_record()) reader(relation, record, before, after);
  if (kind == Kind::commit) reader(time);
  if (kind == Kind::sequence_advance) reader(counter, progress);
  if (kind == Kind::prepare) reader(time, name, user, locks);
  if (kind == unframed_redefinition) {
    Reader unframed(reader.raw(reader.remaining()), FormatVersion::first_released);
    dictionary = std::make_shared<schema::Dictionary>(unframed.take<schema::Dictionary>());
    unframed(reorganised);
    numbering = layout::Numbering::by_surrogate;
  } else if (kind == framed_redefinition) {
    kind = Kind::redefine;
    dictionary = std::make_shared<schema::Dictionary>(reader.take<schema::Dictionary>());
    reader(reorganised);
  }
  if (kind < Kind::insert || kind > Kind::sequence_advance) Reader::malformed();
}

}  // namespace preci::core
