#pragma once

#include <functional>

#include "algebra/translation/table.h"

namespace preci::algebra {

/// Turns values and conditions into expressions over a table's columns.
struct Scalars {
  /// The relation that a nested expression, or a name that is no attribute's, stands for; nothing if there is none.
  using Relations = std::function<std::optional<Table>(const Scalar&)>;

  const Table& table;
  Relations relations;
  query::Expr row_number;  ///< Null where rownum() is not allowed.

  query::Expr value(const Scalar& written) const;
  query::Expr condition(const Scalar& written) const;
  /// A domain of several attributes gives several.
  query::Exprs fields(const Scalar& written) const;

 private:
  query::Expr comparison(const Scalar& written) const;
  query::Expr operation(const Scalar& written) const;
};

bool uses_row_number(const Scalar& written);
/// A quotient without the zeros that end it.
query::Expr without_trailing_zeros(const query::Expr& number);

}  // namespace preci::algebra
