#include "layout/paths/long_keys.h"

namespace preci::layout {

void LongKeys::scan(const KeyRange& range, Direction direction, storage::EntryVisitor visit) {
  if (long_.size() == 0) return usual_->scan(range, direction, visit);
  const bool forward = direction == Direction::forward;
  bool goes_on = true;
  const auto visit_while_wanted = [&](std::string_view key, IndexEntry entry) { return goes_on = visit(key, entry); };
  KeyRange rest = range;
  usual_->scan(range, direction, [&](std::string_view key, IndexEntry entry) {
    KeyRange before = rest;
    if (forward) {
      before.high = rest.low = key;
    } else {
      rest.high = before.low = key;
    }
    long_.scan(before, direction, visit_while_wanted);
    return goes_on && visit_while_wanted(key, entry);
  });
  if (goes_on) long_.scan(rest, direction, visit);
}

void LongKeys::load(storage::EntrySource next) {
  usual_->load([&](std::string& key, IndexEntry& entry) {
    while (next(key, entry)) {
      if (key.size() <= storage::max_key_bytes) return true;
      long_.insert(key, entry);
    }
    return false;
  });
}

void LongKeys::save(storage::ImageWriter& writer) const {
  usual_->save(writer);
  long_.save(writer);
}

void LongKeys::restore(storage::ImageReader& saved) {
  usual_->restore(saved);
  long_.restore(saved);
}

std::string LongKeys::verify() {
  return long_.size() == 0 ? usual_->verify() : usual_->verify() + "; for long keys a " + long_.verify();
}

Derivation LongKeys::derive() const {
  return long_.size() == 0 ? usual_->derive() : usual_->derive().with_any(long_.derive());
}

}  // namespace preci::layout
