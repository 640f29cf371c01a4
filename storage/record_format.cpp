#include "storage/record_format.h"

#include "base/error.h"

namespace preci::storage {
namespace {

/// Where the record is, if it is kept out of line as a whole.
HeapAddress address_in(std::string_view record) {
  return (record.front() & 1) == 0 ? HeapAddress::none : deserialize<HeapAddress>(record.substr(1));
}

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

std::string RecordDescription::key_of(const Row& row) const {
  std::string key;
  for (const std::size_t column : key_columns) append_key(key, row[column]);
  if (descending) invert_key(key);
  return key;
}

const Field* RecordDescription::find(std::size_t column) const {
  const auto found = std::ranges::find(fields, column, &Field::column);
  return found == fields.end() ? nullptr : &*found;
}

Batch RecordDescription::batch_for(std::span<const std::size_t> columns) const {
  Batch batch;
  for (const std::size_t column : columns) batch.columns.emplace_back(find(column)->representation);
  batch.columns.emplace_back();
  return batch;
}

RecordFormat::RecordFormat(const RecordDescription& description, Heap* long_values, std::size_t most_bytes)
    : width_(description.width),
      fields_(description.fields),
      long_text_bytes_(long_values == nullptr ? SIZE_MAX : RecordPage::max_body_bytes(long_values->page_bytes()) / 4),
      most_bytes_(most_bytes),
      long_values_(long_values) {}

std::size_t RecordFormat::least_bytes() const {
  std::size_t bytes = header_bytes();
  for (const Field& field : fields_) {
    bytes += field.representation == Representation::floating ? sizeof(double) : std::max(field.fixed_bytes, 1U);
  }
  return bytes;
}

void RecordFormat::encode(const Row& row, std::string& record) {
  record.assign(header_bytes(), '\0');
  for (std::size_t bit = 1; const Field& field : fields_) {
    if (const Value& value = row[field.column]; value.is_null()) {
      record[bit / 8] = static_cast<char>(record[bit / 8] | 1 << bit % 8);
    } else {
      encode_field(field, value, record);
    }
    ++bit;
  }
  if (record.size() > most_bytes_) record = serialize(1U, long_values_->add(record));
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
  if (long_values_ != nullptr && text.size() > (field.fixed_bytes > 0 ? field.fixed_bytes : long_text_bytes_)) {
    return writer(1U, long_values_->add(text));
  }
  writer(2 * text.size());
  writer.raw(text);
  if (field.fixed_bytes > text.size()) record.append(field.fixed_bytes - text.size(), '\0');
}

std::span<const RecordFormat::Cell> RecordFormat::split(std::string_view record) const {
  thread_local std::vector<Cell> room;
  if (room.size() < width_) room.resize(width_);
  const std::span cells(room.data(), width_);
  if (const HeapAddress address = address_in(record); address != HeapAddress::none) {
    thread_local std::string whole;
    record = whole = long_values_->read(address, Use::data);
  }
  Reader reader(record);
  const std::string_view nulls = reader.raw(header_bytes());
  for (std::size_t bit = 1; const Field& field : fields_) {
    Cell& cell = cells[field.column];
    cell.representation = field.representation;
    cell.is_null = (nulls[bit / 8] >> bit % 8 & 1) != 0;
    cell.address = HeapAddress::none;
    if (!cell.is_null) read_cell(field, reader, cell);
    ++bit;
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
  return work(std::string_view(long_values_->read(cell.address, use)));
}

void RecordFormat::release(std::string_view record) {
  if (long_values_->page_count() == 0) return;
  const auto cells = split(record);
  for (const Field& field : fields_) long_values_->erase(cells[field.column].address);
  long_values_->erase(address_in(record));
}

std::uint64_t RecordFormat::long_bytes(std::string_view record) {
  const auto cells = split(record);
  std::uint64_t bytes = long_values_->read(address_in(record), Use::scan).size();
  for (const Field& field : fields_) bytes += long_values_->read(cells[field.column].address, Use::scan).size();
  return bytes;
}

void RecordFormat::decode(std::string_view record, Row& row) {
  const auto cells = split(record);
  row.resize(width_);
  for (const Field& field : fields_) {
    const Cell& cell = cells[field.column];
    row[field.column] = cell.is_null ? Value() : visit(cell, Use::data, [](const auto& value) { return Value(value); });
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

void RecordFormat::append_cell(const Cell& cell, Use use, Column& column) {
  cell.is_null ? column.append_null() : visit(cell, use, [&](const auto& value) { column.append(value); });
}

void RecordFormat::select(std::string_view record, EffectiveKey key, const ScanRequest& request, Use use,
                          Batch& batch) {
  const bool wants_values = !request.columns.empty() || !request.predicates.empty();
  const auto cells = wants_values ? split(record) : std::span<const Cell>();
  for (const Predicate& predicate : request.predicates) {
    if (!passes(predicate, cells[predicate.column], use)) return;
  }
  for (std::size_t i = 0; i < request.columns.size(); ++i)
    append_cell(cells[request.columns[i]], use, batch.columns[i]);
  batch.columns.back().append(static_cast<std::int64_t>(key));
  ++batch.rows;
}

}  // namespace preci::storage
