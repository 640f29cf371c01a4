#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "base/support/comparison.h"
#include "base/support/function_ref.h"
#include "base/values/cast.h"

namespace preci::query {

struct Expression;
struct Function;
struct Plan;

// Expressions and plans are immutable, so their parts may be shared.
using Expr = std::shared_ptr<const Expression>;
using Exprs = std::vector<Expr>;
using PlanPointer = std::shared_ptr<const Plan>;

/// Names one column of one plan node, wherever the optimizer moves it. An expression that uses a column which its
/// input lacks is correlated: the value comes from an enclosing row.
enum class ColumnId : std::uint64_t {};

struct PlanColumn {
  ColumnId id{};
  Type type;

  static PlanColumn fresh(Type type);
};

/// A typed scalar expression. Make one with the functions below, which check and convert types as PostgreSQL does,
/// and fold constants.
struct Expression {
  enum class Kind : std::uint8_t {
    constant,
    parameter,  ///< Has the value of one run in `constant`, but the plan may be run with others.
    column,
    call,
    cast,
    compare,
    all_of,
    any_of,
    negation,
    is_null,
    choice,  ///< Condition, result, condition, result, ..., and the result otherwise.
    coalesce,
    in_list,  ///< The first argument is among the others, which are constants in ascending order.
    let,      ///< The second argument, in which `column` stands for the value of the first.
    scalar_subquery,
    array_subquery,
    exists,
    any_subquery,  ///< The arguments compare true with some row of the subquery.
  };

  Kind kind = Kind::constant;
  Type type;
  Exprs arguments;
  Value constant;
  ColumnId column{};
  const Function* function = nullptr;
  Comparison comparison = Comparison::equal;
  CastMode cast_mode = CastMode::assignment;
  PlanPointer subquery;
  std::vector<ColumnId> outer_columns;  ///< Those that the subquery takes from outside itself.

  /// For a parameter whose type is not known yet: where to note the type that its context gives it.
  Type* inferred_type = nullptr;

  std::size_t parameter = 0;  ///< From 0.
  bool* is_peeked = nullptr;  ///< See peek().

  /// Whether evaluating it again might give another value, so that it must be neither copied nor moved.
  bool is_volatile = false;
  bool locks_records = false;
  std::uint32_t depth = 1;
  std::uint64_t size = 1;  ///< Counting a shared part each time that it is used.
};

Expr constant(Value value, Type type);
Expr truth(bool value);
Expr constant(std::int64_t value);
/// `is_peeked` must last until the plan is optimized.
Expr parameter(std::size_t number, Value value, Type type, bool& is_peeked);
/// Puts their present values in place of parameters, and notes that the plan then serves for this run only.
Expr peek(const Expr& expression);
Expr column(PlanColumn column);
Exprs columns(const std::vector<PlanColumn>& columns);

/// Gives `body` a stand-in for each volatile value, which it may then use any number of times, outside subqueries.
Expr evaluating_once(const Exprs& values, FunctionRef<Expr(const Exprs&)> body);

/// A column whose values the cast would not change stays a column, of the new type.
Expr cast(const Expr& operand, Type type, CastMode mode);
/// Converts all to their common type, and returns it. `construct` names the context, for the error if there is none.
Type unify(Exprs& operands, std::string_view construct);
/// The same for values that may be shown: chars of several lengths keep their padding (padding.h).
Type unify_results(Exprs& operands, std::string_view construct);
/// Requires a boolean.
Expr condition(const Expr& operand, std::string_view construct);

/// A function, or an operator by its sign.
Expr call(std::string_view name, Exprs arguments);
/// Of a function that is outside the library, or that serves many types. The arguments must suit it as they are.
Expr call(const Function& function, Exprs arguments, Type result);
/// Converts them, if need be, so that equal values have equal key bytes.
void make_comparable(Expr& left, Expr& right);
/// What to compare in the value's place, to put it in order: itself, unless it has padding, or is text and the database
/// sorts as EBCDIC.
Expr collated(const Expr& value);
Expr compare(Comparison comparison, Expr left, Expr right);
/// Compares rows of equal length, from the first field on.
Expr compare_rows(Comparison comparison, const Exprs& left, const Exprs& right);
Expr all_of(const Exprs& conditions);
Expr any_of(const Exprs& conditions);
Expr negation(const Expr& operand);
Expr is_null(const Expr& operand);
Expr is_distinct(const Expr& left, const Expr& right);
/// `results` has one more than `conditions`: the result if none holds.
Expr choice(const Exprs& conditions, Exprs results);
Expr coalesce(Exprs operands);
Expr in_list(const Expr& operand, const Exprs& list);

Expr scalar_subquery(const PlanPointer& plan);
Expr exists(const PlanPointer& plan);
/// The plan has a column for each operand. With several, the comparison must be equality.
Expr any_subquery(Comparison comparison, Exprs operands, const PlanPointer& plan);

/// Completes an expression whose parts are already of the right types.
Expr assemble(Expression expression);

}  // namespace preci::query
