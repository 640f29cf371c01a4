#include "query/key_table.h"

#include <cmath>

#include "base/hash.h"

namespace preci::query {
namespace {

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

void KeyTable::hash(Keys keys, std::size_t rows) {
  hashes_.assign(rows, 0);
  for (const Column& column : keys) {
    with_representation(column.representation(), [&]<class T>(T) {
      for (std::size_t row = 0; row < rows; ++row) hashes_[row] = mixed(hashes_[row], word_for(column.get<T>(row)));
    });
  }
}

bool KeyTable::is_same(std::uint32_t number, Keys keys, std::size_t row) const {
  for (const Column* held = keys_.columns.data(); const Column& column : keys) {
    const auto has_same_value = [&]<class T>(T) {
      return compares(column.get<T>(row), Comparison::equal, held->get<T>(number));
    };
    if (column.is_null(row) != held->is_null(number) || !with_representation(column.representation(), has_same_value))
      return false;
    ++held;
  }
  return true;
}

KeyTable::Slot& KeyTable::slot_for(Keys keys, std::size_t row) {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t place = hashes_[row];; ++place) {
    Slot& slot = slots_[place & mask];
    if (slot.number == absent || (slot.hash == hashes_[row] && is_same(slot.number, keys, row))) return slot;
  }
}

[[gnu::flatten]] void KeyTable::find_most(Keys keys, std::size_t rows, Selection& numbers) {
  constexpr std::size_t ahead = 16;
  hash(keys, rows);
  numbers.resize(rows);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t row = 0; row < rows; ++row) {
    if (row + ahead < rows) __builtin_prefetch(&slots_[hashes_[row + ahead] & mask]);
    std::size_t place = hashes_[row] & mask;
    while (slots_[place].hash != hashes_[row] && slots_[place].number != absent) place = (place + 1) & mask;
    numbers[row] = slots_[place].number;
  }
  doubtful_.clear();
  for (const Column* held = keys_.columns.data(); const Column& column : keys) {
    with_representation(column.representation(), [&]<class T>(T) {
      for (std::uint32_t row = 0; row < rows; ++row) {
        const std::uint32_t number = numbers[row];
        if (number == absent) continue;
        if (column.is_null(row) != held->is_null(number) ||
            !compares(column.get<T>(row), Comparison::equal, held->get<T>(number))) [[unlikely]]
          doubtful_.push_back(row);
      }
    });
    ++held;
  }
}

void KeyTable::find(Keys keys, std::size_t rows, Selection& numbers) {
  if (size() == 0) return numbers.assign(rows, absent);
  find_most(keys, rows, numbers);
  for (const std::uint32_t row : doubtful_) numbers[row] = slot_for(keys, row).number;
}

[[gnu::flatten]] void KeyTable::add(Keys keys, std::size_t rows, Selection& numbers, FunctionRef<bool()> has_room) {
  constexpr std::size_t bytes_per_key = 3 * sizeof(Slot);
  if (slots_.empty()) {
    for (const Column& column : keys) keys_.columns.emplace_back(column.representation());
    grow();
  }
  find_most(keys, rows, numbers);
  for (const std::uint32_t row : doubtful_) numbers[row] = absent;
  for (std::size_t row = 0; row < rows; ++row) {
    if (numbers[row] != absent) continue;
    Slot& slot = slot_for(keys, row);
    numbers[row] = slot.number;
    if (slot.number != absent || !has_room()) continue;
    numbers[row] = static_cast<std::uint32_t>(keys_.rows++);
    slot = {hashes_[row], numbers[row]};
    bytes_ += bytes_per_key;
    for (std::size_t i = 0; i < keys.size(); ++i) {
      Column& held = keys_.columns[i];
      with_representation(held.representation(), [&]<class T>(T) {
        const T value = keys[i].get<T>(row);
        keys[i].is_null(row) ? held.append_null() : held.append(value);
        bytes_ += 1 + sizeof value;
        if constexpr (std::is_same_v<T, std::string_view>) bytes_ += value.size();
      });
    }
    if (2 * size() > slots_.size()) grow();
  }
}

void KeyTable::grow() {
  constexpr std::size_t least_slots = 64;
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(std::max(2 * slots_.size(), least_slots)));
  const std::size_t mask = slots_.size() - 1;
  for (const Slot& slot : old) {
    if (slot.number == absent) continue;
    std::size_t place = slot.hash;
    while (slots_[place & mask].number != absent) ++place;
    slots_[place & mask] = slot;
  }
}

}  // namespace preci::query
