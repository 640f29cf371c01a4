#include "surrogate/home_model.h"

#include "base/hash.h"

namespace preci::surrogate {

SlotNumber HomeModel::home_of(std::string_view key) const {
  if (hashing_ == Hashing::scattered) return static_cast<SlotNumber>(UInt128{hash_bytes(key)} * slots_ >> 64);
  if (pieces_.empty()) return 0;
  const Piece& piece = pieces_.piece_of(key)->second;
  return piece.first_slot + piece.line.bucket_of(key);
}

void HomeModel::add_piece(std::string_view boundary, storage::Line line) {
  const SlotNumber first_slot = pieces_.empty() ? 0 : slots_;
  slots_ = first_slot + line.buckets();
  pieces_.add(boundary, Piece{std::move(line), first_slot});
}

void HomeModel::note(std::string_view key) {
  if (!keeps_order()) return;
  if (pieces_.empty()) add_piece(key, {});
  pieces_.cover_from(key);
  if (key > greatest_) greatest_ = key;
}

bool HomeModel::is_beyond(std::string_view key) const {
  return !pieces_.empty() && (key > greatest_ || key < pieces_.least_boundary());
}

void HomeModel::open_slot_for(std::string_view key) {
  auto& [boundary, last] = *pieces_.last();
  const bool adjoins = key > greatest_ && last.first_slot + last.line.buckets() == slots_;
  if (adjoins && last.line.extend(boundary, greatest_, key)) {
    ++slots_;
  } else {
    add_piece(key, {});
  }
}

}  // namespace preci::surrogate
