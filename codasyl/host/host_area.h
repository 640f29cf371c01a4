#pragma once

#include "codasyl/host/host_description.h"
#include "codasyl/verbs/work_area.h"

namespace preci::codasyl {

/// Keeps a record's area in step with the bytes that a compiled program has for it.
class HostArea {
 public:
  /// `bytes` are those that the program had when they were last in step, and must outlive this, as must the others.
  /// Refuses a layout that is no longer the record's.
  HostArea(const HostRecord& layout, RecordArea& area, const VariableNames& names, std::string& bytes);

  void take(std::string_view bytes);
  /// Gives the program zeros and blanks.
  void clear();
  /// Refuses an item that did not fit when it was taken. For STORE, a zero or blank that shows a NULL becomes a value.
  void prepare_use(bool stores);
  /// Brings the program's bytes up to date, and returns whether they have changed.
  bool give(bool has_loaded);

 private:
  /// What a zero or blanks are to an item.
  enum class Emptiness : std::uint8_t { value, no_owner, use_default, ignored };

  struct HostItemBinding {
    VariablePointer variable;
    Span span;
    const HostCodec* codec = nullptr;
    Emptiness emptiness = Emptiness::value;
    Value last;  ///< The variable's value when it was last in step.
    std::optional<Error> fault;
  };

  void add_cells(const HostItem& item, const VariableNames& names);
  Emptiness emptiness_of(const Variable& variable) const;
  void take(HostItemBinding& cell);
  /// Turns the edited numbers of a described record from the usual notation into the program's, or back.
  std::string exchanged(std::string bytes) const;

  RecordArea& area_;
  std::string& bytes_;
  bool is_image_;
  Notation notation_;
  std::deque<HostCodec> codecs_;
  std::vector<HostItemBinding> cells_;
};

/// A variable of the program's that a verb names. The codec and the bytes must outlive it.
VariablePointer make_host_operand(const HostCodec& codec, std::string& bytes);

}  // namespace preci::codasyl
