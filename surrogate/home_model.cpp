#include "surrogate/home_model.h"

#include "base/support/hash.h"

namespace preci::surrogate {

SlotNumber HomeModel::scattered_home_of(std::string_view key) const {
  return static_cast<SlotNumber>(UInt128{hash_bytes(key)} * slots_ >> 64);
}

void HomeModel::add_piece(std::string_view boundary, storage::LinearModel line) {
  const SlotNumber first_slot = pieces_.empty() ? 0 : slots_;
  slots_ = first_slot + line.buckets();
  pieces_.add(boundary, Piece{std::move(line), first_slot});
}

void HomeModel::note(std::string_view key) {
  if (!keeps_order()) return;
  if (pieces_.empty()) add_piece(key, {});
  pieces_.cover_from(key);
  if (is_above_all(key)) greatest_ = key;
}

bool HomeModel::is_beyond(std::string_view key) const {
  return is_above_all(key) || (!pieces_.empty() && compare_bytes(key, pieces_.least_boundary()) < 0);
}

void HomeModel::open_slot_for(std::string_view key) {
  auto& [boundary, last] = *pieces_.last();
  const bool adjoins = key > greatest_ && last.first_slot + last.line.buckets() == slots_;
  if (adjoins && last.line.extend(boundary, greatest_, key)) {
    ++slots_;
    pieces_.relist_last();
  } else {
    add_piece(key, {});
  }
}

}  // namespace preci::surrogate
