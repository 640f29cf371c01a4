#pragma once

#include <memory>

#include "codasyl/cobol/data_layout.h"
#include "schema/dictionary/subschema.h"

namespace preci::codasyl {

/// Turns the rows of a relation that has a description into the bytes that a program sees, and back.
///
/// Whatever the columns would not give back is kept in the remainder: FILLER, a table of varying size, bytes that are
/// no valid number or text. That is a list of pieces, each an offset and its bytes. A column's piece counts only while
/// it still reads as the column's value, so other languages may change columns and know nothing of it.
///
/// The pieces' offsets fix the layout of a stored description for good. In those of format 6, SIGN SEPARATE on a group
/// added no bytes; so it never counts there, and the DDL puts it on the group's items instead.
class RecordImage {
 public:
  /// `chosen` are the numbers of the elements that the program sees, or none for all. `items` may give
  /// elementary ones other names.
  RecordImage(const schema::GlobalSchema& global, const schema::Relation& relation, const std::string& name,
              std::span<const std::uint32_t> chosen = {}, std::span<const schema::LocalItem> items = {});

  /// One attribute's place.
  struct AttributeBytes {
    std::size_t position = 0;
    const ItemFormat* format = nullptr;
    Span stored;
    std::optional<Span> shown;  ///< In the program's bytes.
    bool is_key = false;        ///< Then any text is kept, escaped.
    bool is_unique = false;     ///< Or part of a unique key. Then what is no number is refused.
  };

  const DataLayout& layout() const { return part_ ? *part_ : *whole_; }
  const DataLayout& whole() const { return *whole_; }
  const std::vector<AttributeBytes>& columns() const { return columns_; }
  /// Null if no element has that position.
  const AttributeBytes* column_at(std::size_t position) const;

  /// Sets these spans of the program's bytes. A value that does not fit its item is an error.
  void read(const Row& row, const Spans& spans, std::string& bytes) const;
  /// Changes the row as these spans say. Unless it is new, a column whose bytes are as they were keeps its value, and
  /// so a NULL stays one.
  void write(std::string_view bytes, const Spans& spans, bool is_new, Row& row) const;

  /// NULL for bytes that are no value.
  Value decode(const AttributeBytes& column, std::string_view bytes) const;
  std::string encode(const AttributeBytes& column, const Value& value) const;

 private:
  /// Some of the program's bytes, and where they are stored.
  struct ShownBytes {
    Span shown;
    std::size_t stored = 0;
  };

  void choose(std::span<const std::uint32_t> chosen);
  void add_column(const DataField& field, std::size_t offset, std::size_t position, bool is_key);
  /// Visits the parts of the spans, each with its stored offset.
  void for_each_piece(const Spans& spans, FunctionRef<void(Span shown, std::size_t stored)> visit) const;
  std::string stored_bytes(const Row& row, FunctionRef<void(const AttributeBytes&, const Error&)> on_misfit) const;
  Value remainder_of(std::string_view image, const Row& row) const;
  std::size_t used_size(std::string_view image) const;

  const schema::Relation& relation_;
  std::unique_ptr<DataLayout> whole_;
  std::unique_ptr<DataLayout> part_;
  std::vector<ShownBytes> segments_;
  std::vector<AttributeBytes> columns_;  ///< In the order of their stored offsets.
  std::size_t remainder_ = 0;
  std::string empty_;
  const DataField* varying_ = nullptr;  ///< The table with OCCURS DEPENDING, and its counter.
  const DataField* counter_ = nullptr;
};

/// The entry of the group whose SIGN SEPARATE is over this item of a stored description, and adds no byte to it.
std::optional<DataEntry> group_with_idle_sign(const schema::Relation& relation, const DataField& item);
/// Whether any item of the layout has such a group.
bool has_idle_sign(const schema::Relation& relation, const DataLayout& layout);

/// The counter of a table with OCCURS DEPENDING. Refuses one that cannot be.
const DataField& counter_of(const DataLayout& layout, const DataField& table);
/// Refuses a count that the table cannot have.
std::size_t checked_count(const DataField& table, std::optional<std::int64_t> count);

}  // namespace preci::codasyl
