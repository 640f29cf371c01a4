#pragma once

#include "query/operators/matches.h"
#include "query/operators/operators.h"

namespace preci::query {

/// A join's method: it proposes right rows for each left row.
class JoinAlgorithm {
 public:
  virtual ~JoinAlgorithm() = default;

  /// Starts afresh, and opens the left input if any of its rows can be wanted.
  virtual void open() = 0;
  /// As an operator's, for a column of the right input.
  virtual bool push_join_filter_right(ColumnId column, const JoinFilterPointer& join_filter) = 0;
  /// The next left rows, whose order it may have changed.
  virtual const Batch* next_left() = 0;
  /// If it is not null it has the matches of those rows, and start_row() and more() are not to be used.
  virtual Matches* matches() = 0;
  virtual void start_row(const Batch& left, std::size_t row) = 0;

  /// Some right rows. Their batch may have more columns, and lasts until the next call.
  struct Proposal {
    const Batch* batch = nullptr;
    std::uint64_t first_number = 0;  ///< Of its first row, among all the right rows.
  };
  /// Sets `rows` to up to about `wanted` more for the row. No batch if there are none.
  virtual Proposal more(std::size_t wanted, Selection& rows) = 0;
  /// For a full join: the right rows that begin with the one of this number.
  virtual Proposal from(std::uint64_t number) = 0;
};

std::unique_ptr<JoinAlgorithm> make_join_algorithm(const Join& node, const Plan& plan, Operator& left,
                                                   Context& context);

}  // namespace preci::query
