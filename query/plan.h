#pragma once

#include <variant>

#include "core/cursor.h"
#include "query/expression.h"
#include "schema/local_view.h"

// The one logical plan. Interfaces build it with the functions at the end of this file; the optimizer turns it into
// another of the same type, with the members marked "chosen" filled in.

namespace preci::query {

struct AggregateFunction;

/// `column comparison value`, where the value does not depend on the record.
struct ColumnTest {
  std::size_t position = 0;
  Comparison comparison = Comparison::equal;
  Expr value;
};

struct Scan {
  /// In `positions`, the record's effective key.
  static constexpr std::size_t surrogate_position = SIZE_MAX;

  schema::RelationId relation{};
  std::string name;
  std::vector<std::size_t> positions;  ///< Of each output column, in the relation's rows.
  core::Purpose purpose;

  std::vector<ColumnTest> tests;          ///< Chosen: made in the page.
  std::optional<core::AccessPath> path;   ///< Chosen.
  std::vector<std::size_t> search_tests;  ///< Chosen: the tests that the path serves, in the order of its columns.
};

struct Values {
  std::shared_ptr<const std::vector<Batch>> batches;
  std::vector<std::size_t> positions;  ///< Of each output column, in the batches.
};

struct Filter {
  Expr condition;
};

struct Project {
  Exprs expressions;
};

/// Semi and anti joins give only the left input's columns.
enum class JoinKind : std::uint8_t { inner, left, full, semi, anti };

struct Join {
  JoinKind kind = JoinKind::inner;
  Expr condition;

  Exprs left_keys;  ///< Chosen: for hashing; pairs must also pass `condition`.
  Exprs right_keys;
  bool lookup = false;  ///< Chosen: the right input is run for each left row, and uses its columns.
};

struct AggregateCall {
  const AggregateFunction* function = nullptr;
  Expr argument;
  bool distinct = false;
};

/// Gives the groups' columns and then the calls'. With no groups there is always one row.
struct Aggregate {
  Exprs groups;
  std::vector<AggregateCall> calls;
};

struct SortKey {
  ColumnId column{};
  bool descending = false;
  bool nulls_first = false;
};

struct Sort {
  std::vector<SortKey> keys;
};

struct Limit {
  std::uint64_t offset = 0;
  std::uint64_t count = UINT64_MAX;
};

/// Locks the records that each row came from, as the row is asked for. A row whose record is skipped is left out.
struct Lock {
  struct Target {
    schema::RelationId relation{};
    ColumnId surrogate{};  ///< NULL where an outer join found no record.
  };

  std::vector<Target> targets;
  core::Purpose purpose;
};

enum class SetOperator : std::uint8_t { union_all, intersect_all, except_all };

/// Inputs match by position. Rows count as often as they occur, and NULL is the same as NULL.
struct SetOperation {
  SetOperator kind = SetOperator::union_all;
};

/// The first input has the output's columns and then the second input's; neither has repeated rows. The output is the
/// values of those first columns that occur with every row of the second input.
struct Divide {};

struct Plan {
  using Node = std::variant<Scan, Values, Filter, Project, Join, Aggregate, Sort, Limit, Lock, SetOperation, Divide>;

  Node node;
  std::vector<PlanPointer> inputs;
  std::vector<PlanColumn> columns;

  double rows = 1;  ///< Chosen: estimates, the cost in records handled.
  double cost = 0;
  std::uint32_t depth = 1;
  std::uint64_t size = 1;

  template <class T>
  const T* as() const {
    return std::get_if<T>(&node);
  }
  /// Every expression in this node.
  Exprs expressions() const;
};

/// Completes a plan whose parts are already consistent.
PlanPointer assemble(Plan plan);

/// The relation's local columns, in their local types; and then, if records are to be locked, the effective key.
PlanPointer scan(const schema::LocalRelation& relation, const core::Purpose& purpose = {});
PlanPointer values(std::shared_ptr<const std::vector<Batch>> batches, const std::vector<Type>& types);

/// Makes a plan of rows of expressions, at least one. Those in one position have one type.
class ValuesBuilder {
 public:
  void add(const Exprs& row);
  PlanPointer finish();

 private:
  void end_constants();

  std::vector<Type> types_;
  std::vector<PlanPointer> parts_;
  std::shared_ptr<std::vector<Batch>> batches_;  ///< The latest run of rows that are all constants.
};

/// One row of no columns.
PlanPointer single_row();

PlanPointer filter(const PlanPointer& input, const Expr& condition);
PlanPointer project(const PlanPointer& input, Exprs expressions);
PlanPointer join(JoinKind kind, const PlanPointer& left, const PlanPointer& right, const Expr& condition);
/// `columns` has one for each group and call.
PlanPointer aggregate(const PlanPointer& input, Aggregate node, std::vector<PlanColumn> columns);
/// Keeps the input's columns.
PlanPointer distinct(const PlanPointer& input);
PlanPointer sort(const PlanPointer& input, std::vector<SortKey> keys);
PlanPointer limit(const PlanPointer& input, Limit node);
PlanPointer lock(const PlanPointer& input, Lock node);
enum class Repeats : std::uint8_t { keep, remove };
/// Both refuse inputs whose columns do not match in number or type. `construct` is the operation's name for messages.
PlanPointer set_operation(SetOperator kind, std::vector<PlanPointer> inputs, std::string_view construct,
                          Repeats repeats);
PlanPointer divide(const PlanPointer& dividend, const PlanPointer& divisor);

/// An expression for each of a plan's columns, and the plan that gives such expressions in their place. If the plan is
/// a projection they are its own, so that an untyped literal in it can still take a type.
Exprs outputs_of(const PlanPointer& input);
PlanPointer with_outputs(const PlanPointer& input, const Exprs& outputs);

std::vector<Type> types_of(const std::vector<PlanColumn>& columns);

}  // namespace preci::query
