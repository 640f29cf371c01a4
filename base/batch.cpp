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
  to.resize(to.size() + rows.size());
  T* next = to.data() + to.size() - rows.size();
  for (const std::uint32_t row : rows) *next++ = from[row];
}

template <class T>
void append_run(std::vector<T>& to, const std::vector<T>& from, std::span<const std::uint32_t> rows) {
  to.insert(to.end(), from.begin() + rows.front(), from.begin() + rows.back() + 1);
}

bool is_run(std::span<const std::uint32_t> rows) {
  return rows.back() - rows.front() + 1 == rows.size() &&
         std::ranges::adjacent_find(rows, std::greater_equal()) == rows.end();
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

void Column::read_value(std::size_t row, Value& value) const {
  if (is_null(row)) return void(value = {});
  with_representation(representation_, [&]<class T>(T) { value.assign(get<T>(row)); });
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
  PRECI_ASSERT(other.representation_ == representation_);
  with_representation(representation_, [&]<class T>(T) { append(other.get<T>(row)); });
  nulls_.back() = other.nulls_[row];
}

void Column::append_from(const Column& other, std::span<const std::uint32_t> rows) {
  if (rows.size() <= 1) return rows.empty() ? void() : append_from(other, rows.front());
  PRECI_ASSERT(other.representation_ == representation_);
  const auto copy = [&, whole = is_run(rows)](auto& to, const auto& from) {
    whole ? append_run(to, from, rows) : gather(to, from, rows);
  };
  copy(nulls_, other.nulls_);
  switch (representation_) {
    case Representation::integer: return copy(integers_, other.integers_);
    case Representation::floating: return copy(floatings_, other.floatings_);
    case Representation::decimal: return copy(decimals_, other.decimals_);
    case Representation::interval: return copy(intervals_, other.intervals_);
    case Representation::text: return append_texts(other, rows);
  }
}

void Column::append_texts(const Column& other, std::span<const std::uint32_t> rows) {
  integers_.resize(integers_.size() + rows.size());
  std::int64_t* ends = integers_.data() + integers_.size() - rows.size();
  const std::size_t start = characters_.size();
  std::int64_t end = std::ssize(characters_);
  for (const std::uint32_t row : rows) *ends++ = end += std::ssize(other.get<std::string_view>(row));
  if (is_run(rows)) return void(characters_.append(other.get<std::string_view>(rows.front()).data(), end - start));
  characters_.resize(end);
  char* next = characters_.data() + start;
  for (const std::uint32_t row : rows) next = std::ranges::copy(other.get<std::string_view>(row), next).out;
}

void Column::append_repeated(const Value& value, std::size_t count) {
  reserve(size() + count);
  with_representation(representation_, [&]<class T>(T zero) {
    const T held = value.is_null() ? zero : value.as<T>();
    for (std::size_t row = 0; row < count; ++row) append(held);
  });
  if (value.is_null()) std::ranges::fill(std::span(nulls_).last(count), 1);
}

void Column::reserve(std::size_t rows) {
  if (rows <= nulls_.capacity()) return;
  rows = std::max(rows, 2 * size());
  nulls_.reserve(rows);
  switch (representation_) {
    case Representation::floating: return floatings_.reserve(rows);
    case Representation::decimal: return decimals_.reserve(rows);
    case Representation::interval: return intervals_.reserve(rows);
    default: return integers_.reserve(rows);
  }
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

void Batch::read_row(std::size_t number, Row& values) const {
  values.resize(columns.size());
  for (std::size_t i = 0; i < columns.size(); ++i) columns[i].read_value(number, values[i]);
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

std::size_t Batch::text_bytes() const {
  std::size_t total = 0;
  for (const Column& column : columns) total += column.text_bytes();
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
