#include "base/batch.h"

#include <algorithm>
#include <numeric>

#include "base/archive.h"
#include "base/error.h"
#include "base/key.h"

namespace preci::inline base {

namespace {

template <class T>
void gather(std::vector<T>& to, const std::vector<T>& from, std::span<const std::uint32_t> rows) {
  if (rows.size() == 1) return to.push_back(from[rows.front()]);
  to.resize(to.size() + rows.size());
  T* next = to.data() + to.size() - rows.size();
  for (const std::uint32_t row : rows) *next++ = from[row];
}

}  // namespace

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
  gather(nulls_, other.nulls_, rows);
  switch (representation_) {
    case Representation::integer: return gather(integers_, other.integers_, rows);
    case Representation::floating: return gather(floatings_, other.floatings_, rows);
    case Representation::decimal: return gather(decimals_, other.decimals_, rows);
    case Representation::interval: return gather(intervals_, other.intervals_, rows);
    case Representation::text:
      for (const std::uint32_t row : rows)
        integers_.push_back(std::ssize(characters_.append(other.get<std::string_view>(row))));
  }
}

void Column::append_repeated(const Value& value, std::size_t count) {
  Column one(representation_);
  one.append(value);
  append_from(one, Selection(count, 0));
}

void Column::each_array(auto& self, auto&& visit) {
  visit(self.nulls_);
  visit(self.integers_);
  visit(self.floatings_);
  visit(self.decimals_);
  visit(self.intervals_);
  visit(self.characters_);
}

void Column::clear() {
  each_array(*this, [](auto& array) { array.clear(); });
}

std::size_t Column::bytes() const {
  std::size_t total = 0;
  each_array(*this, [&](const auto& array) { total += std::span(array).size_bytes(); });
  return total;
}

void Column::write_to(Writer& writer) const {
  writer(representation_);
  each_array(*this, [&](const auto& array) {
    writer.text({reinterpret_cast<const char*>(array.data()), std::span(array).size_bytes()});
  });
}

void Column::read_from(Reader& reader) {
  reader(representation_);
  each_array(*this, [&](auto& array) {
    const std::string_view bytes = reader.text();
    array.resize(bytes.size() / sizeof(array[0]));
    bytes.copy(reinterpret_cast<char*>(array.data()), bytes.size());
  });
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

std::size_t Batch::bytes() const {
  std::size_t total = 0;
  for (const Column& column : columns) total += column.bytes();
  return total;
}

void Batch::encode(std::size_t row, std::string& bytes) const {
  bytes.clear();
  Writer writer(bytes);
  for (const Column& column : columns) {
    writer(column.is_null(row));
    if (column.is_null(row)) continue;
    with_representation(column.representation(), [&]<class T>(T) {
      if constexpr (std::is_same_v<T, double>) {
        writer.raw(bytes_of(column.get<T>(row)));
      } else {
        writer(column.get<T>(row));
      }
    });
  }
}

void Batch::append_encoded(std::string_view bytes) {
  Reader reader(bytes);
  for (Column& column : columns) {
    if (reader.take<bool>()) {
      column.append_null();
      continue;
    }
    with_representation(column.representation(), [&]<class T>(T) {
      if constexpr (std::is_same_v<T, double>) {
        column.append(load<T>(reader.raw(sizeof(T)).data()));
      } else {
        column.append(reader.take<T>());
      }
    });
  }
  ++rows;
}

void Batch::clear() {
  for (Column& column : columns) column.clear();
  rows = 0;
}

}  // namespace preci::inline base
