#include "base/batch.h"

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "base/key.h"

namespace preci::inline base {

Selection select_all(std::size_t rows) {
  Selection selection(rows);
  std::iota(selection.begin(), selection.end(), 0);
  return selection;
}

Value Column::value(std::size_t row) const {
  if (is_null(row)) return {};
  return with_representation(representation_, [&]<class T>(T) { return Value(get<T>(row)); });
}

void Column::append_key_of(std::size_t row, std::string& key) const {
  if (is_null(row)) return append_null_key(key);
  with_representation(representation_, [&]<class T>(T) { append_key(key, get<T>(row)); });
}

void Column::append(const Value& value) {
  if (value.is_null()) return append_null();
  switch (representation_) {
    case Representation::integer: return append(value.integer());
    case Representation::floating: return append(value.floating());
    case Representation::decimal: return append(value.decimal());
    case Representation::text: return append(std::string_view(value.text()));
    case Representation::interval: return append(value.interval());
  }
}

void Column::append_null() {
  with_representation(representation_, [&](auto zero) { append(zero); });
  nulls_.back() = 1;
}

void Column::append_from(const Column& other, std::size_t row) {
  const auto number = static_cast<std::uint32_t>(row);
  append_from(other, std::span(&number, 1));
}

void Column::append_from(const Column& other, std::span<const std::uint32_t> rows) {
  PRECI_ASSERT(other.representation_ == representation_);
  with_representation(representation_, [&]<class T>(T) {
    for (const std::uint32_t row : rows) {
      append(other.get<T>(row));
      nulls_.back() = other.nulls_[row];
    }
  });
}

void Column::clear() {
  nulls_.clear();
  integers_.clear();
  floatings_.clear();
  decimals_.clear();
  intervals_.clear();
  characters_.clear();
}

bool Batch::is_full() const {
  const auto is_large = [](const Column& column) { return column.text_bytes() >= target_text_bytes; };
  return rows >= target_rows || std::ranges::any_of(columns, is_large);
}

Row Batch::row(std::size_t number) const {
  Row values;
  values.reserve(columns.size());
  for (const Column& column : columns) values.push_back(column.value(number));
  return values;
}

void Batch::append(const Row& row) {
  for (std::size_t i = 0; i < columns.size(); ++i) columns[i].append(row[i]);
  ++rows;
}

void Batch::append_from(const Batch& other, std::span<const std::uint32_t> chosen) {
  for (std::size_t i = 0; i < columns.size(); ++i) columns[i].append_from(other.columns[i], chosen);
  rows += chosen.size();
}

void Batch::clear() {
  for (Column& column : columns) column.clear();
  rows = 0;
}

}  // namespace preci::inline base
