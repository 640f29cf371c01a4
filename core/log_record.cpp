#include "core/log_record.h"

namespace preci::core {

LogRecord LogRecord::compensation() && {
  PRECI_ASSERT(!is_compensation && kind <= Kind::redefine);
  constexpr Kind opposites[] = {Kind::erase, Kind::update, Kind::insert, Kind::revert};
  const Kind opposite = opposites[static_cast<int>(kind) - static_cast<int>(Kind::insert)];
  return {opposite, transaction, true, undo_next, relation, record, std::move(after), std::move(before)};
}

void LogRecord::write_to(Writer& writer) const {
  writer(kind, transaction, is_compensation, undo_next);
  if (kind <= Kind::erase) writer(relation, record, before, after);
  if (kind == Kind::redefine) writer(*dictionary, reorganised);
}

void LogRecord::read_from(Reader& reader) {
  reader(kind, transaction, is_compensation, undo_next);
  if (kind <= Kind::erase) reader(relation, record, before, after);
  if (kind == Kind::redefine) {
    dictionary = std::make_shared<schema::Dictionary>(reader.take<schema::Dictionary>());
    reader(reorganised);
  }
}

}  // namespace preci::core
