#include "storage/record_format.h"

#include "base/error.h"

namespace preci::storage {
namespace {

void write_fixed(Int128 number, std::size_t bytes, std::string& record) {
  record += bytes_of(number).substr(0, bytes);
}

Int128 read_fixed(std::string_view bytes) {
  Int128 number = static_cast<signed char>(bytes.back()) < 0 ? -1 : 0;
  std::memcpy(&number, bytes.data(), bytes.size());
  return number;
}

std::weak_ordering order_of(std::int64_t a, const Value& b) {
  return a <=> b.integer();
}
std::weak_ordering order_of(double a, const Value& b) {
  return compare_floating(a, b.floating());
}
std::weak_ordering order_of(const Decimal& a, const Value& b) {
  return a <=> b.decimal();
}
std::weak_ordering order_of(const Interval& a, const Value& b) {
  return a <=> b.interval();
}
std::weak_ordering order_of(std::string_view a, const Value& b) {
  return a <=> std::string_view(b.text());
}

}  // namespace

RecordFormat::RecordFormat(std::vector<Field> fields, Heap& long_values)
    : fields_(std::move(fields)),
      long_text_bytes_(RecordPage::max_body_bytes(long_values.page_bytes()) / 4),
      long_values_(long_values) {}

std::size_t RecordFormat::least_bytes() const {
  std::size_t bytes = 1 + divide_rounding_up(fields_.size(), 8);
  for (const Field& field : fields_) {
    bytes += field.representation == Representation::floating ? sizeof(double) : std::max(field.fixed_bytes, 1U);
  }
  return bytes;
}

void RecordFormat::encode(const Row& row, std::string& record) {
  record.clear();
  Writer(record).unsigned_number(fields_.size());
  const std::size_t nulls = record.size();
  record.append(divide_rounding_up(fields_.size(), 8), '\0');
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    const Value& value = row[fields_[i].column];
    if (value.is_null()) {
      record[nulls + i / 8] = static_cast<char>(record[nulls + i / 8] | 1 << i % 8);
    } else {
      encode_field(fields_[i], value, record);
    }
  }
}

void RecordFormat::encode_field(const Field& field, const Value& value, std::string& record) {
  Writer writer(record);
  const bool fixed = field.fixed_bytes > 0;
  switch (field.representation) {
    case Representation::integer:
      return fixed ? write_fixed(value.integer(), field.fixed_bytes, record) : writer(value.integer());
    case Representation::floating: return writer.raw(bytes_of(value.floating()));
    case Representation::decimal:
      return fixed ? write_fixed(value.decimal().units(), field.fixed_bytes, record) : writer(value.decimal());
    case Representation::text: return encode_text(field, value.text(), record);
    case Representation::interval: return writer(value.interval());
  }
}

void RecordFormat::encode_text(const Field& field, std::string_view text, std::string& record) {
  Writer writer(record);
  if (text.size() > (field.fixed_bytes > 0 ? field.fixed_bytes : long_text_bytes_)) {
    return writer(1U, long_values_.add(text));
  }
  writer(2 * text.size());
  writer.raw(text);
  if (field.fixed_bytes > 0) record.append(field.fixed_bytes - text.size(), '\0');
}

std::span<const RecordFormat::Cell> RecordFormat::split(std::string_view record) const {
  thread_local std::vector<Cell> room;
  if (room.size() < fields_.size()) room.resize(fields_.size());
  const std::span cells(room.data(), fields_.size());
  Reader reader(record);
  const std::size_t stored = reader.unsigned_number();
  const std::string_view nulls = reader.raw(divide_rounding_up(stored, 8));
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    Cell& cell = cells[fields_[i].column];
    cell.representation = fields_[i].representation;
    cell.is_null = i >= stored || (nulls[i / 8] >> i % 8 & 1) != 0;
    cell.address = HeapAddress::none;
    if (!cell.is_null) read_cell(fields_[i], reader, cell);
  }
  return cells;
}

void RecordFormat::read_cell(const Field& field, Reader& reader, Cell& cell) {
  const std::size_t fixed = field.fixed_bytes;
  switch (field.representation) {
    case Representation::integer:
      cell.integer = fixed > 0 ? static_cast<std::int64_t>(read_fixed(reader.raw(fixed))) : reader.signed_number();
      break;
    case Representation::floating: cell.floating = load<double>(reader.raw(sizeof(double)).data()); break;
    case Representation::decimal:
      cell.decimal = fixed > 0 ? Decimal(read_fixed(reader.raw(fixed)), field.scale) : reader.take<Decimal>();
      break;
    case Representation::interval: reader(cell.interval); break;
    case Representation::text:
      if (const std::size_t header = reader.unsigned_number(); header == 1) {
        reader(cell.address);
      } else {
        cell.text = reader.raw(std::max(fixed, header / 2)).substr(0, header / 2);
      }
      break;
  }
}

template <class Work>
decltype(auto) RecordFormat::visit(const Cell& cell, Use use, Work&& work) {
  if (cell.representation == Representation::integer) return work(cell.integer);
  if (cell.representation == Representation::floating) return work(cell.floating);
  if (cell.representation == Representation::decimal) return work(cell.decimal);
  if (cell.representation == Representation::interval) return work(cell.interval);
  if (cell.address == HeapAddress::none) return work(cell.text);
  return work(std::string_view(long_values_.read(cell.address, use)));
}

void RecordFormat::release(std::string_view record) {
  if (long_values_.page_count() == 0) return;
  const auto cells = split(record);
  for (const Cell& cell : cells) long_values_.erase(cell.address);
}

std::uint64_t RecordFormat::long_bytes(std::string_view record) {
  const auto cells = split(record);
  std::uint64_t bytes = 0;
  for (const Cell& cell : cells) bytes += long_values_.read(cell.address, Use::scan).size();
  return bytes;
}

void RecordFormat::decode(std::string_view record, Row& row) {
  const auto cells = split(record);
  row.resize(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    row[i] = cells[i].is_null ? Value() : visit(cells[i], Use::data, [](const auto& value) { return Value(value); });
  }
}

void RecordFormat::append_key_of(std::string_view record, std::span<const std::size_t> columns, std::string& key) {
  const auto cells = split(record);
  for (const std::size_t column : columns) {
    cells[column].is_null ? append_null_key(key)
                          : visit(cells[column], Use::data, [&](const auto& value) { append_key(key, value); });
  }
}

bool RecordFormat::passes(const Predicate& predicate, const Cell& cell, Use use) {
  const auto order = [&](const auto& value) { return order_of(value, predicate.value); };
  return !cell.is_null && satisfies(visit(cell, use, order), predicate.comparison);
}

void RecordFormat::select(std::string_view record, EffectiveKey key, const ScanRequest& request, Use use,
                          Batch& batch) {
  const auto cells = split(record);
  for (const Predicate& predicate : request.predicates) {
    if (!passes(predicate, cells[predicate.column], use)) return;
  }
  for (std::size_t i = 0; i < request.columns.size(); ++i) {
    const Cell& cell = cells[request.columns[i]];
    Column& column = batch.columns[i];
    cell.is_null ? column.append_null() : visit(cell, use, [&](const auto& value) { column.append(value); });
  }
  batch.columns.back().append(static_cast<std::int64_t>(key));
  ++batch.rows;
}

}  // namespace preci::storage
