#include "base/values/batch.h"

#include <algorithm>
#include <numeric>

#include "base/support/archive.h"
#include "base/support/error.h"
#include "base/values/key.h"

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
  if (rows.back() - rows.front() + 1 != rows.size()) return false;
  std::uint32_t differences = 0;
  for (std::uint32_t expected = rows.front(); const std::uint32_t row : rows) differences |= row ^ expected++;
  return differences == 0;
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
  if (is_null(row)) {
    value = {};
    return;
  }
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
  if (has_words()) {
    append(std::int64_t{0});
  } else {
    with_representation(representation_, [&](auto zero) { append(zero); });
  }
  nulls_.back() = 1;
}

bool Column::takes_scale(int scale) {
  if (scale_ == no_scale && has_words()) scale_ = scale;
  return scale_ == scale;
}

void Column::append_unlike(const Decimal& decimal) {
  if (decimal.is_short() && takes_scale(decimal.scale())) return push(integers_, decimal.short_units());
  for (const std::int64_t units : integers_) decimals_.emplace_back(units, scale());
  integers_.clear();
  scale_ = no_scale;
  push(decimals_, decimal);
}

std::int64_t* Column::append_words(std::size_t count, int scale) {
  if (!takes_scale(scale)) return nullptr;
  nulls_.resize(size() + count);
  integers_.resize(size());
  return integers_.data() + size() - count;
}

void Column::drop_words(std::size_t row) {
  nulls_.resize(row);
  integers_.resize(row);
  if (row == 0) scale_ = no_scale;
}

void Column::append_texts(std::size_t count, auto&& text_at) {
  integers_.resize(integers_.size() + count);
  std::int64_t* const ends = integers_.data() + integers_.size() - count;
  const std::size_t start = characters_.size();
  std::int64_t end = std::ssize(characters_);
  for (std::size_t i = 0; i < count; ++i) ends[i] = end += std::ssize(text_at(i));
  characters_.resize(end);
  char* next = characters_.data() + start;
  for (std::size_t i = 0; i < count; ++i) next = copy_bytes(text_at(i), next);
}

void Column::append_all(std::span<const std::string_view> texts) {
  nulls_.resize(size() + texts.size());
  append_texts(texts.size(), [texts](std::size_t i) { return texts[i]; });
}

void Column::append_from(const Column& other, std::size_t row) {
  PRECI_ASSERT(other.representation_ == representation_);
  if (other.is_null(row)) return append_null();
  with_representation(representation_, [&]<class T>(T) { append(other.get<T>(row)); });
}

void Column::append_from(const Column& other, std::span<const std::uint32_t> rows) {
  if (rows.size() <= 1) {
    if (!rows.empty()) {
      append_from(other, rows.front());
    }
    return;
  }
  PRECI_ASSERT(other.representation_ == representation_);
  if (representation_ == Representation::decimal && (other.scale_ == no_scale || !takes_scale(other.scale_))) {
    for (const std::uint32_t row : rows) append_from(other, row);
    return;
  }
  const auto copy = [&, whole = is_run(rows)](auto& to, const auto& from) {
    if (whole) {
      append_run(to, from, rows);
    } else {
      gather(to, from, rows);
    }
  };
  copy(nulls_, other.nulls_);
  switch (representation_) {
    case Representation::integer:
    case Representation::decimal: return copy(integers_, other.integers_);
    case Representation::floating: return copy(floatings_, other.floatings_);

    case Representation::interval: return copy(intervals_, other.intervals_);
    case Representation::text:
      return append_texts(rows.size(), [&other, rows](std::size_t i) { return other.get<std::string_view>(rows[i]); });
  }
}

void Column::append_repeated(const Value& value, std::size_t count) {
  if (count > 0) append(value);
  if (count <= 1) return;
  nulls_.resize(size() + count - 1, value.is_null() ? 1 : 0);
  if (has_words()) return integers_.resize(size(), std::int64_t{integers_.back()});
  switch (representation_) {
    case Representation::floating: return floatings_.resize(size(), double{floatings_.back()});
    case Representation::decimal: return decimals_.resize(size(), Decimal(decimals_.back()));
    case Representation::interval: return intervals_.resize(size(), Interval(intervals_.back()));
    default:
      return append_texts(count - 1,
                          [text = value.is_null() ? "" : value.as<std::string_view>()](std::size_t) { return text; });
  }
}

void Column::reserve(std::size_t rows) {
  if (rows <= nulls_.capacity()) return;
  rows = std::max(rows, 2 * size());
  nulls_.reserve(rows);
  switch (representation_) {
    case Representation::floating: return floatings_.reserve(rows);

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
  scale_ = no_scale;
}

std::size_t Column::bytes() const {
  std::size_t total = 0;
  each_array(*this, [&](const auto& array) { total += std::span(array).size_bytes(); });
  return total;
}

void Column::write_to(Writer& writer) const {
  writer(representation_, scale_);
  each_array(*this, [&](const auto& array) {
    writer.text({reinterpret_cast<const char*>(array.data()), std::span(array).size_bytes()});
  });
}

void Column::read_from(Reader& reader) {
  reader(representation_, scale_);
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
