#pragma once

#include "base/values/value.h"
#include "tools/transfer/files/options.h"
#include "tools/transfer/files/records.h"

namespace preci::transfer {

/// For years of two digits, unless the user names another.
inline constexpr int usual_first_year = 1950;

/// How the cells of one column become values, once its type and its spelling are settled.
class CellConverter {
 public:
  explicit CellConverter(const TransferOptions& options) : options_(options) {}

  Type type{TypeId::text};
  char decimal_mark = '.';
  DateOrder date_order = DateOrder::day_first;

  /// Refuses a cell that is no value of the type, or would lose something in it.
  Value value(const InputCell& cell) const;

 private:
  Value number(const InputCell& cell, std::string_view text) const;
  Value date(std::string_view text) const;
  Value time_of_day(std::string_view text) const;
  Value with_whole_fraction(const Value& value, Type from, std::string_view text) const;

  const TransferOptions& options_;
};

}  // namespace preci::transfer
