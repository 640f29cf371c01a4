#include "storage/record/record_format.h"

#include "base/support/error.h"
#include "storage/record/stored_value.h"

namespace preci::storage {
namespace {

/// Where the record is, if it is kept out of line as a whole.
HeapAddress address_in(std::string_view record) {
  return is_out_of_line(record) ? deserialize<HeapAddress>(record.substr(1)) : HeapAddress::none;
}

void write_fixed(Int128 number, std::size_t bytes, std::string& record) {
  record += bytes_of(number).substr(0, bytes);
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
      field_numbers_(width_),
      long_text_bytes_(long_values == nullptr ? SIZE_MAX : RecordPage::max_body_bytes(long_values->page_bytes()) / 4),
      most_bytes_(most_bytes),
      long_values_(long_values) {
  for (std::size_t number = 0; number < fields_.size(); ++number) field_numbers_[fields_[number].column] = number;
}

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

std::string_view RecordFormat::whole(std::string_view record, std::string& room) const {
  return is_out_of_line(record) ? room = long_values_->read(address_in(record), Use::data) : record;
}

template <class Visitor>
void RecordFormat::read_fields(std::string_view record, std::size_t count, Visitor&& visit) const {
  std::string room;
  Reader reader(whole(record, room));
  const char* const header = reader.raw(header_bytes()).data();
  for (std::size_t number = 0; number < count; ++number) {
    const Field& field = fields_[number];
    with_representation(field.representation, [&]<class T>(T) {
      if (is_null_field(header, number)) return visit(field, static_cast<const StoredValue<T>*>(nullptr));
      const StoredValue<T> stored(field, reader);
      visit(field, &stored);
    });
  }
}

void RecordFormat::for_each_address(std::string_view record, FunctionRef<void(HeapAddress)> visit) const {
  read_fields(record, fields_.size(), [&](const Field&, const auto* stored) {
    if (stored != nullptr) visit(stored->address);
  });
  visit(address_in(record));
}

void RecordFormat::release(std::string_view record) {
  if (has_long_values()) for_each_address(record, [&](HeapAddress at) { long_values_->erase(at); });
}

std::uint64_t RecordFormat::long_bytes(std::string_view record) {
  std::uint64_t bytes = 0;
  for_each_address(record, [&](HeapAddress at) { bytes += long_values_->read(at, Use::scan).size(); });
  return bytes;
}

[[gnu::flatten]] void RecordFormat::decode(std::string_view record, Row& row) {
  row.resize(width_);
  read_fields(record, fields_.size(), [&](const Field& field, const auto* stored) {
    if (stored == nullptr) {
      row[field.column] = {};
      return;
    }
    stored->visit(long_values_, Use::data, [&](const auto& value) { row[field.column].assign(value); });
  });
}

[[gnu::flatten]] void RecordFormat::append_key_of(std::string_view record, std::span<const std::size_t> columns,
                                                  std::string& key) {
  for (const std::size_t column : columns) {
    read_fields(record, field_numbers_[column] + 1, [&](const Field& field, const auto* stored) {
      if (field.column != column) return;
      if (stored == nullptr) return append_null_key(key);
      stored->visit(long_values_, Use::data, [&](const auto& value) { append_key(key, value); });
    });
  }
}

}  // namespace preci::storage
