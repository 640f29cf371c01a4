#pragma once

#include <set>

#include "codasyl/cobol/code_page.h"
#include "codasyl/engine/network.h"

namespace preci::codasyl {

/// A record as it lies in an unload file: the items that a COBOL program has for it, end to end. In an EBCDIC file the
/// numbers are a mainframe's too, and in any other they are GnuCOBOL's.
///
/// NULL is blanks in a zoned or packed number, and LOW-VALUES in a text.
class UnloadFormat {
 public:
  /// With `has_set_keys`, the record is followed by the columns of its sets that it has no items for.
  /// The record's network must outlive it.
  UnloadFormat(const RecordView& record, const std::string& encoding, bool has_set_keys);

  std::size_t size() const { return size_; }
  /// The attributes that read() gives values to.
  const std::vector<std::size_t>& positions() const { return positions_; }
  /// Whether a file says which occurrence of the set a record is in.
  bool holds_membership(const MemberView& member) const;
  /// The sets whose membership a file does not hold.
  const std::vector<std::string>& missing_sets() const { return missing_sets_; }

  /// Each has a whole row of the relation. An error names the item and its place.
  Row read(std::string_view bytes) const;
  std::string write(const Row& row);
  /// The binary or floating items in which write() has had to put zero for NULL.
  const std::set<std::string>& zeroed() const { return zeroed_; }

 private:
  /// One occurrence of an elementary item.
  struct UnloadItem {
    std::string name;
    std::size_t offset = 0;
    ItemFormat format;
    std::optional<std::size_t> position;
    bool is_in_image = false;
    bool is_redefined = false;
  };

  void add_image();
  void add_item(const std::string& name, const std::string& clauses, std::size_t position);
  void add_set_keys(const MemberView& member, bool is_wanted);
  void for_each_item(FunctionRef<void(const UnloadItem&, Span)> visit) const;
  std::string to_program(const UnloadItem& item, std::string_view bytes) const;
  std::string to_file(const UnloadItem& item, std::string bytes) const;
  std::string wide_text(const UnloadItem& item, std::string_view bytes, const std::string& text) const;
  Value value_of(const UnloadItem& item, std::string_view bytes) const;
  std::string bytes_of(const UnloadItem& item, const Value& value);

  const RecordView& record_;
  CodePage page_;
  std::vector<UnloadItem> items_;
  std::size_t size_ = 0;
  std::size_t image_size_ = 0;
  std::vector<std::size_t> positions_;
  std::vector<std::size_t> automatic_;  ///< Columns that are true for the members of a set which every record joins.
  std::vector<std::string> missing_sets_;
  std::set<std::string> zeroed_;
};

}  // namespace preci::codasyl
