#pragma once

#include "algebra/workspace.h"

namespace preci::algebra {

/// A relation that OPEN has made ready for the tuple commands. Rows are as the user sees them. All its functions are
/// called inside a statement.
class OpenRelation {
 public:
  /// A stored tuple's surrogate, or the number of a result's.
  using Identity = std::variant<core::Surrogate, std::size_t>;
  /// A tuple, and where it is in the relation's order. It still marks that place once the tuple has gone.
  struct TuplePosition {
    Identity identity;
    std::string order;
  };
  /// New values for some columns.
  using Fields = std::map<std::size_t, Value>;

  explicit OpenRelation(Table shape) : table(std::move(shape)) {}
  virtual ~OpenRelation() = default;

  Table table;  ///< For its names and types.

  /// With no `from`, the first in that direction.
  virtual std::optional<TuplePosition> step(const TuplePosition* from, Direction direction) = 0;
  /// Nothing if it has been deleted.
  virtual std::optional<Row> read(const Identity& tuple) = 0;
  virtual TuplePosition place_of(const Identity& tuple) = 0;
  /// Whether users give a column its values, and not the system.
  virtual bool is_given(std::size_t column) const = 0;

  virtual Identity insert(const Fields& fields) = 0;
  /// Readies a tuple to be changed, after which read() gives its latest values.
  virtual void claim(const Identity& tuple) = 0;
  virtual void replace(const Identity& tuple, const Fields& fields) = 0;
  virtual void erase(const Identity& tuple) = 0;

  /// For a result that has been changed since this was last asked: its rows.
  virtual std::optional<Table> take_changes() { return std::nullopt; }
};

/// `order` has the items after BY.
std::shared_ptr<OpenRelation> open_stored(core::Session& session, schema::LocalRelation relation, Table table,
                                          const Items& order);
/// `refusal` says why it cannot be changed, unless it is empty.
std::shared_ptr<OpenRelation> open_result(core::Session& session, Table table, bool keeps_repeats, std::string refusal);

}  // namespace preci::algebra
