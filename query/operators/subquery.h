#pragma once

#include <optional>

#include <boost/unordered/unordered_flat_set.hpp>

#include "base/support/hash.h"
#include "query/operators/operators.h"

namespace preci::query {

/// Runs one subquery expression. It runs again only for outer values whose answer it does not remember, so an
/// uncorrelated subquery runs once.
class Subquery {
 public:
  Subquery(const Expression& expression, Context& context);

  /// The expression's value for the context's outer values, and for one row of its operands.
  Value answer(std::span<const Column> operands, std::size_t row);

 private:
  /// The rows that ANY compares with.
  struct Candidates {
    Batch rows;
    Selection rows_with_null;
    boost::unordered_flat_set<std::string, BytesHash, std::equal_to<>> keys;
    std::string least;
    std::string greatest;
  };

  Value run_for_value();
  Value run_for_array();
  void run_for_candidates();
  Value compare_with_candidates(std::span<const Column> operands, std::size_t row) const;
  bool has_match(const std::string& key) const;

  const Expression& expression_;
  Context& context_;
  OperatorPointer root_;
  std::map<std::string, Value> values_;  ///< By outer values.
  std::size_t remembered_bytes_ = 0;
  std::optional<std::string> candidates_for_;
  Candidates candidates_;
};

}  // namespace preci::query
