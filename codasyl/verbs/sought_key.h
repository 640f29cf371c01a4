#pragma once

#include "codasyl/engine/requests.h"
#include "codasyl/verbs/record_area.h"

namespace preci::codasyl {

/// The value of a key's type that equals `source`, if there is one.
std::optional<Value> as_key_part(const TypedValue& source, Type type);

/// The sort key that a search asks for, put together part by part.
///
/// A part need not be a value that a record could have. A program finds the first key with some beginning by filling
/// the rest with LOW-VALUES or blanks, even where that is a number, and going on from where the search has missed. So
/// such a part matches no value, but still has a place among them.
class SoughtKey {
 public:
  SoughtKey(const MemberView& member, const RecordArea& area, Collation collation)
      : member_(member), area_(area), collation_(collation) {}

  bool is_whole() const { return fields_.positions.size() == member_.order().key.columns.size(); }
  /// Takes the next part from the start of `bytes`.
  void add_bytes(std::string_view& bytes);
  void add_value(const TypedValue& source);

  SoughtValues fields() && { return std::move(fields_); }

 private:
  /// Where a part stands: just below or above a value; or with none, below or above them all.
  struct KeyPartBound {
    std::optional<Value> value;
    bool is_above = false;
  };

  std::size_t position() const { return member_.order().key.columns[fields_.positions.size()]; }
  Type type() const { return member_.record->relation->attributes[position()].type; }
  /// Nothing if the bytes of the next part are no value. They are taken all the same.
  std::optional<Value> take_value(std::string_view& bytes) const;
  KeyPartBound near_number(const Decimal& number) const;
  KeyPartBound near_digits(const ItemFormat& format, std::string_view bytes) const;
  void add(Value value);
  /// The first part that is no value settles the place of the key.
  void add_misfit(const KeyPartBound& near);

  const MemberView& member_;
  const RecordArea& area_;
  Collation collation_;
  SoughtValues fields_;
};

}  // namespace preci::codasyl
