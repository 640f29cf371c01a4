#include "query/operators/key_table.h"

#include <cmath>

#include "base/support/hash.h"
#include "base/values/array.h"

namespace preci::query {
namespace {

/// Arrays are equal if their keys are, however their elements are spelt.
template <class T>
T compared_part(const Column& column, std::size_t row) {
  const T value = column.get<T>(row);
  if constexpr (std::is_same_v<T, std::string_view>) {
    if (is_held_array(value)) [[unlikely]]
      return array_key(value);
  }
  return value;
}

/// Only values that differ as they are held need be looked into.
template <class T>
bool has_same_value(const Column& a, std::size_t a_row, const Column& b, std::size_t b_row) {
  if (a.is_null(a_row) != b.is_null(b_row)) return false;
  return compares(a.get<T>(a_row), Comparison::equal, b.get<T>(b_row)) ||
         compares(compared_part<T>(a, a_row), Comparison::equal, compared_part<T>(b, b_row));
}

// Equal values give equal words.

std::uint64_t word_for(std::int64_t integer) {
  return integer;
}

std::uint64_t word_for(double floating) {
  return floating == 0 || std::isnan(floating) ? 0 : std::bit_cast<std::uint64_t>(floating);
}

std::uint64_t word_for(const Decimal& decimal) {
  Decimal trimmed = decimal;
  while (!trimmed.is_short() && trimmed.units() % 10 == 0) trimmed = Decimal(trimmed.units() / 10);
  std::int64_t units = trimmed.short_units();
  while (trimmed.is_short() && units != 0 && units % 10 == 0) units /= 10;
  return units;
}

std::uint64_t word_for(const Interval& interval) {
  return static_cast<std::uint64_t>(interval.span());
}

std::uint64_t word_for(std::string_view text) {
  return text.size() > 8 ? hash_bytes(text) : __builtin_bswap64(leading_bytes(text));
}

std::uint32_t mixed(std::uint32_t hash, std::uint64_t word) {
  const UInt128 product = UInt128{word + hash * 0xD6E8FEB86659FD93} * 0x9E3779B97F4A7C15;
  const auto folded = static_cast<std::uint64_t>(product ^ product >> 64);
  return static_cast<std::uint32_t>(folded ^ folded >> 32);
}

}  // namespace

[[gnu::flatten]] void KeyTable::hash(Keys keys, std::size_t rows) {
  hashes_.assign(rows, 0);
  for (const Column& column : keys) {
    with_representation(column.representation(), [&]<class T>(T) {
      for (std::size_t row = 0; row < rows; ++row)
        hashes_[row] = mixed(hashes_[row], word_for(compared_part<T>(column, row)));
    });
  }
}

bool KeyTable::is_same(std::uint32_t number, Keys keys, std::size_t row) const {
  for (const Column* held = keys_.columns.data(); const Column& column : keys) {
    const auto is_equal = [&]<class T>(T) { return has_same_value<T>(column, row, *held, number); };
    if (!with_representation(column.representation(), is_equal)) return false;
    ++held;
  }
  return true;
}

KeyTable::Bucket& KeyTable::slot_for(Keys keys, std::size_t row) {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t place = hashes_[row];; ++place) {
    Bucket& slot = slots_[place & mask];
    if (slot.number == absent || (slot.hash == hashes_[row] && is_same(slot.number, keys, row))) return slot;
  }
}

inline KeyTable::Bucket& KeyTable::likely_slot(std::size_t row) {
  constexpr std::size_t ahead = 16;
  const std::size_t mask = slots_.size() - 1;
  if (row + ahead < hashes_.size()) __builtin_prefetch(&slots_[hashes_[row + ahead] & mask]);
  std::size_t place = hashes_[row] & mask;
  while (slots_[place].hash != hashes_[row] && slots_[place].number != absent) place = (place + 1) & mask;
  return slots_[place];
}

[[gnu::flatten]] void KeyTable::verify(Keys keys, const Selection& numbers) {
  collisions_.clear();
  for (const Column* held = keys_.columns.data(); const Column& column : keys) {
    with_representation(column.representation(), [&]<class T>(T) {
      for (std::uint32_t row = 0; const std::uint32_t number : numbers) {
        if (number != absent && !has_same_value<T>(column, row, *held, number)) [[unlikely]]
          collisions_.push_back(row);
        ++row;
      }
    });
    ++held;
  }
}

void KeyTable::find(Keys keys, std::size_t rows, Selection& numbers) {
  numbers.assign(rows, absent);
  if (size() == 0) return;
  hash(keys, rows);
  for (std::size_t row = 0; row < rows; ++row) numbers[row] = likely_slot(row).number;
  verify(keys, numbers);
  for (const std::uint32_t row : collisions_) numbers[row] = slot_for(keys, row).number;
}

void KeyTable::claim(Bucket& slot, std::size_t row) {
  slot = {hashes_[row], static_cast<std::uint32_t>(keys_.rows++)};
  claimed_.push_back(row);
  bytes_ += bytes_per_key_;
}

void KeyTable::keep_claimed(Keys keys) {
  bytes_ -= keys_.text_bytes();
  for (std::size_t i = 0; i < keys.size(); ++i) keys_.columns[i].append_from(keys[i], claimed_);
  bytes_ += keys_.text_bytes();
  claimed_.clear();
}

void KeyTable::add(Keys keys, std::size_t rows, Selection& numbers, FunctionRef<bool()> has_room) {
  if (slots_.empty()) {
    bytes_per_key_ = 3 * sizeof(Bucket);
    for (const Column& column : keys) {
      keys_.columns.emplace_back(column.representation());
      bytes_per_key_ += with_representation(column.representation(), [](auto value) { return 1 + sizeof value; });
    }
    grow();
  }
  const auto number_in = [&](Bucket& slot, std::size_t row) {
    if (slot.number == absent && has_room()) claim(slot, row);
    const std::uint32_t number = slot.number;
    if (2 * size() > slots_.size()) grow();
    return number;
  };
  hash(keys, rows);
  numbers.resize(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    Bucket& slot = likely_slot(row);
    numbers[row] = slot.number != absent ? slot.number : number_in(slot, row);
  }
  keep_claimed(keys);
  verify(keys, numbers);
  for (const std::uint32_t row : collisions_) {
    numbers[row] = number_in(slot_for(keys, row), row);
    keep_claimed(keys);
  }
}

void KeyTable::grow() {
  constexpr std::size_t least_slots = 64;
  const std::vector<Bucket> old = std::exchange(slots_, std::vector<Bucket>(std::max(2 * slots_.size(), least_slots)));
  const std::size_t mask = slots_.size() - 1;
  for (const Bucket& slot : old) {
    if (slot.number == absent) continue;
    std::size_t place = slot.hash;
    while (slots_[place & mask].number != absent) ++place;
    slots_[place & mask] = slot;
  }
}

}  // namespace preci::query
