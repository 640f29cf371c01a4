#pragma once

#include "codasyl/cobol/variable.h"
#include "codasyl/engine/network.h"

namespace preci::codasyl {

/// A program's copy of one record, and the way between it and rows. A position is one in the global relation's rows,
/// and a value is in that attribute's type.
class RecordArea {
 public:
  explicit RecordArea(const RecordView& type) : record(type) {}
  virtual ~RecordArea() = default;

  const RecordView& record;

  virtual Spans whole() const = 0;
  /// The whole record, if it is bytes. Its size must stay as it is.
  virtual std::string* bytes() { return nullptr; }
  /// Those whose items lie in the spans, in the items' order.
  virtual std::vector<std::size_t> positions(const Spans& spans) const = 0;
  /// Leaves out the positions that have no item.
  virtual Spans spans(std::span<const std::size_t> positions) const = 0;

  /// A value that does not fit is an error, in either direction.
  virtual void load(const Row& row, const Spans& spans) = 0;
  virtual void write(const Spans& spans, bool is_new, Row& row) const = 0;
  /// Says that the spans are now as they are stored.
  virtual void settle(const Spans&) {}

  /// Whether STORE takes a value from here, and not the default.
  virtual bool gives(std::size_t position) const = 0;
  /// Whether the program has put a value other than blanks there, since it was last read or stored.
  virtual bool is_filled(std::size_t position) const = 0;
  /// NULL if there is no such item.
  virtual Value value_at(std::size_t position) const = 0;
  /// For items that give NULL both here and in the row: whether they hold the same bytes.
  virtual bool has_same_bytes(std::span<const std::size_t>, const Row&) const { return true; }

  /// For keys, whose parts a program may hold end to end. The first takes one from the start of `bytes`.
  virtual Value take_part(std::size_t position, std::string_view& bytes) const = 0;
  virtual std::string part_bytes(std::size_t position, const Value& value) const = 0;
};

/// Each enters its variables in `names`. The first is for a record that has an image, and the second for any other.
std::unique_ptr<RecordArea> make_byte_area(const RecordView& record, VariableNames& names);
std::unique_ptr<RecordArea> make_item_area(const RecordView& record, VariableNames& names);

inline std::unique_ptr<RecordArea> make_area(const RecordView& record, VariableNames& names) {
  return record.image ? make_byte_area(record, names) : make_item_area(record, names);
}

inline bool is_blank_key(const Value& part) {
  return part.is_null() || part == Value(std::string());
}

}  // namespace preci::codasyl
