#pragma once

#include <span>
#include <string>
#include <vector>

#include "storage/access/heap.h"
#include "storage/contract/record_store.h"

namespace preci::storage {

/// How one column of a row is stored.
struct Field {
  std::size_t column = 0;
  Representation representation = Representation::integer;
  std::uint32_t fixed_bytes = 0;  ///< The physical size that the storage schema gives it; 0 for as few as it needs.
  std::uint8_t scale = 0;         ///< Of a decimal with a fixed size.

  bool operator==(const Field&) const = default;
};

/// What a store needs to know of its rows.
struct RecordDescription {
  std::size_t width = 0;  ///< How many values a row has. A store ignores, and never sets, those that are no field's.
  std::vector<Field> fields;             ///< In stored order.
  std::vector<std::size_t> key_columns;  ///< Those by which records are placed.
  bool descending = false;
  std::size_t typical_bytes = 0;  ///< A guess at a record's size, used until there are records to measure.

  std::string key_of(const Row& row) const;
  const Field* find(std::size_t column) const;
  /// An empty batch for these fields, and then effective keys.
  Batch batch_for(std::span<const std::size_t> columns) const;
};

/// Turns rows into record bytes and back, and keeps their long values out of line.
///
/// A record is a bit that is clear, a bit for each field that is NULL, and then the other fields in order. Numbers are
/// encoded as in base/support/archive.h, or with a fixed size as two's complement. Text is twice its size and its
/// bytes, padded to any fixed size; or, if it is too long, 1 and its address in the heap. A record that is too long as
/// a whole is likewise 1 and its address.
class RecordFormat {
 public:
  /// With no heap, everything stays in line.
  RecordFormat(const RecordDescription& description, Heap* long_values, std::size_t most_bytes = SIZE_MAX);

  /// The fewest bytes that a record with no NULL takes.
  std::size_t least_bytes() const;

  /// Stores the row's long values, which release() frees again.
  void encode(const Row& row, std::string& record);
  void release(std::string_view record);

  void decode(std::string_view record, Row& row);
  /// Appends the key bytes of these columns.
  void append_key_of(std::string_view record, std::span<const std::size_t> columns, std::string& key);

  bool has_long_values() const { return long_values_ != nullptr && long_values_->page_count() > 0; }
  /// How many bytes the record keeps out of line.
  std::uint64_t long_bytes(std::string_view record);

 private:
  friend class RecordSelector;

  void encode_field(const Field& field, const Value& value, std::string& record);
  void encode_text(const Field& field, std::string_view text, std::string& record);
  std::size_t header_bytes() const { return fields_.size() / 8 + 1; }
  /// The record itself; or if it is out of line, its bytes in `room`.
  std::string_view whole(std::string_view record, std::string& room) const;
  /// Calls `visit(field, value)` for so many of the first fields, with a pointer to a StoredValue: null for NULL.
  template <class Visitor>
  void read_fields(std::string_view record, std::size_t count, Visitor&& visit) const;
  void for_each_address(std::string_view record, FunctionRef<void(HeapAddress)> visit) const;

  std::size_t width_;
  std::vector<Field> fields_;
  std::vector<std::size_t> field_numbers_;  ///< By column.
  std::size_t long_text_bytes_;
  std::size_t most_bytes_;
  Heap* long_values_;
};

}  // namespace preci::storage
