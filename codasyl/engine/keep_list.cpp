#include "codasyl/engine/keep_list.h"

namespace preci::codasyl {

std::optional<std::size_t> KeepList::index_of(std::int64_t offset) const {
  if (offset == 0 || offset > std::ssize(records_) || offset < -std::ssize(records_)) return std::nullopt;
  return offset > 0 ? offset - 1 : std::ssize(records_) + offset;
}

std::optional<CurrentRecord> KeepList::at(std::int64_t offset) const {
  const auto index = index_of(offset);
  return index ? std::optional(records_[*index]) : std::nullopt;
}

void KeepList::add(CurrentRecord record) {
  ++counts_[record.record];
  records_.push_back(std::move(record));
}

bool KeepList::remove_at(std::int64_t offset) {
  const auto index = index_of(offset);
  if (!index) return false;
  if (--counts_[records_[*index].record] == 0) counts_.erase(records_[*index].record);
  records_.erase(records_.begin() + static_cast<std::ptrdiff_t>(*index));
  return true;
}

// From both ends, where a program that works through a list finds its entries.
void KeepList::remove(core::Surrogate record) {
  for (std::int64_t offset = 1; contains(record);) {
    if (records_[*index_of(offset)].record == record) {
      remove_at(offset);
    } else {
      offset = offset > 0 ? -offset : 1 - offset;
    }
  }
}

}  // namespace preci::codasyl
