#pragma once

#include "relational/binder/binder.h"

namespace preci::relational {

/// The columns of a select list or of RETURNING. `values` may go on beyond those that are shown.
struct Outputs {
  query::Exprs values;
  std::vector<TextOffset> offsets;
  std::vector<std::string> names;

  /// Returns its number.
  std::size_t add(query::Expr value, TextOffset offset);
  void add(const std::vector<SelectItem>& items, Binder& binder, const ExpressionContext& place);
  /// The first that is this expression.
  std::optional<std::size_t> find(const query::Expr& value) const;
  /// The one that an item of ORDER BY, GROUP BY or DISTINCT ON means by its number or bare name, if it is one of those.
  std::optional<std::size_t> meant_by(const Expression& written, std::string_view clause) const;
};

}  // namespace preci::relational
