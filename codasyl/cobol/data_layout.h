#pragma once

#include <deque>

#include "base/support/function_ref.h"
#include "codasyl/cobol/item_format.h"

namespace preci::codasyl {

/// The bytes, or the positions of a row, from `from` up to but not including `to`.
struct Span {
  std::size_t from = 0;
  std::size_t to = 0;

  bool overlaps(Span other) const { return from < other.to && other.from < to; }
  bool contains(Span other) const { return from <= other.from && other.to <= to; }
};
using Spans = std::vector<Span>;

/// A data entry, in its place. A condition has the place of its item.
struct DataField {
  DataEntry entry;
  std::size_t number = 0;  ///< Among the entries that were laid out.
  const DataField* parent = nullptr;
  std::vector<const DataField*> parts;
  std::optional<ItemFormat> format;  ///< Only for an elementary item.
  std::size_t offset = 0;            ///< Of its first occurrence, from the start of the record.
  std::size_t size = 0;              ///< Of one occurrence.

  bool is_condition() const { return entry.level == DataEntry::condition_level; }
  bool is_within(const DataField& other) const {
    return this == &other || (parent != nullptr && parent->is_within(other));
  }
  /// The innermost group around it that has a SIGN clause; null if none has.
  const DataField* signed_group() const;
  /// All its own occurrences, in the first of any table that it is in.
  Span span() const { return {offset, offset + size * std::max(entry.occurs, 1U)}; }
  /// It and the groups around it, if they occur; the outermost first.
  std::vector<const DataField*> tables() const;
  /// Visits each occurrence, with its offset and its subscripts.
  void for_each_occurrence(FunctionRef<void(std::size_t, std::span<const std::uint32_t>)> visit) const;
  /// Gives zeros and blanks to one occurrence, which begins at `bytes`; but not to its FILLER, unless `wholly`.
  void clear(char* bytes, bool wholly) const;
};

/// Where the items of one record lie.
class DataLayout {
 public:
  /// The first entry is the record's own. Refuses entries that make no record.
  explicit DataLayout(std::vector<DataEntry> entries);
  /// A record of some of another's items, one after the other.
  DataLayout(const DataLayout& whole, std::span<const DataField* const> chosen);
  DataLayout(const DataLayout&) = delete;
  DataLayout& operator=(const DataLayout&) = delete;

  const DataField& record() const { return fields_.front(); }
  const std::deque<DataField>& fields() const { return fields_; }
  /// Refuses an unknown or ambiguous name.
  const DataField& field(const Name& name) const;
  /// Zeros and blanks.
  std::string empty_bytes() const;

 private:
  void nest();
  void place(DataField& field, std::size_t offset);
  const DataField& copy(const DataLayout& whole, const DataField& original, const DataField* parent,
                        std::size_t offset);

  std::deque<DataField> fields_;
};

}  // namespace preci::codasyl
