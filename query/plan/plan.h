#pragma once

#include <variant>

#include "core/access/cursor.h"
#include "query/plan/expression.h"
#include "schema/binding/local_view.h"

// The one logical plan. Interfaces build it with the functions at the end of this file; the optimizer turns it into
// another of the same type, with the members marked "chosen" filled in.

namespace preci::query {

struct AggregateFunction;
struct WindowFunction;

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
  core::ScanIntent intent;

  std::vector<ColumnTest> tests;             ///< Chosen: made in the page.
  std::optional<core::AccessPath> path;      ///< Chosen.
  std::vector<std::size_t> search_tests;     ///< Chosen: the tests that the path serves, in the order of its columns.
  Direction direction = Direction::forward;  ///< Chosen.
};

struct Values {
  std::shared_ptr<const std::vector<Batch>> batches;
  std::vector<std::size_t> positions;  ///< Of each output column, in the batches.
};

/// The values from `start` to `stop`, `step` apart: integers, numerics, or timestamps and an interval.
struct Series {
  Expr start;
  Expr stop;
  Expr step;
};

/// The elements of arrays, side by side, with a column for each. NULL fills up the shorter ones.
struct Unnest {
  Exprs arrays;
};

/// A result that several places may read, and that is worked out once.
struct SharedResult {
  PlanPointer plan;
  std::string name;
  std::size_t readers = 0;
  bool may_merge = true;  ///< Whether the optimizer may put the plan in the place of its only reader.
};

/// Its columns match those of the result by position.
struct Shared {
  std::shared_ptr<const SharedResult> result;
};

/// The rows of the first input; then those of the second, run again and again on the last run's rows until it gives
/// none. `round` is an outer column of the second that changes with each run.
struct Recursion {
  ColumnId round{};
  bool removes_repeats = false;
};

/// The last run's rows, inside a Recursion.
struct WorkTable {
  ColumnId round{};
};

struct Filter {
  Expr condition;
};

struct Project {
  Exprs expressions;
};

/// Semi and anti joins give only the left input's columns.
enum class JoinKind : std::uint8_t { inner, left, full, semi, anti };

enum class JoinMethod : std::uint8_t {
  hash,    ///< Or, with no keys, nested loops.
  merge,   ///< Both inputs come in ascending order of the keys.
  lookup,  ///< The right input is run for each left row, and uses its columns.
};

/// Once optimized, it may give only some of its inputs' columns.
struct Join {
  JoinKind kind = JoinKind::inner;
  Expr condition;

  Exprs left_keys;  ///< Chosen: pairs must also pass `condition`.
  Exprs right_keys;
  JoinMethod method = JoinMethod::hash;
};

struct Ordering {
  Expr value;
  bool descending = false;
  bool nulls_first = false;
};

struct AggregateCall {
  const AggregateFunction* function = nullptr;
  Exprs arguments;
  bool distinct = false;
  Expr filter;  ///< May be null.
  std::vector<Ordering> order;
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

  bool operator==(const SortKey&) const = default;
};
using SortKeys = std::vector<SortKey>;

struct Sort {
  SortKeys keys;
  std::uint64_t wanted = UINT64_MAX;  ///< Chosen: no more rows than this will be asked for.
};

/// The rows around one that a window function sees.
struct Frame {
  enum class Unit : std::uint8_t { rows, range, groups };
  enum class Edge : std::uint8_t { first, preceding, current, following, last };
  enum class Exclusion : std::uint8_t { none, current_row, group, ties };
  struct Bound {
    Edge edge = Edge::current;
    std::uint64_t count = 0;  ///< For rows and groups.
    Expr limit;               ///< For a range: the value that `key` is compared with.
    Expr key;
  };

  Unit unit = Unit::range;
  Bound start{Edge::first};
  Bound end;
  Exclusion exclusion = Exclusion::none;
};

struct WindowCall {
  const WindowFunction* function = nullptr;  ///< Null for an aggregate.
  AggregateCall call;                        ///< Has the arguments of either.
  Frame frame;
};

/// Its input is sorted by `partition` and then by `order`. Gives the input's columns and then the calls'.
struct Window {
  std::vector<ColumnId> partition;
  SortKeys order;
  std::vector<WindowCall> calls;
};

struct Limit {
  std::uint64_t offset = 0;
  std::uint64_t count = UINT64_MAX;
  /// One that passes every row, and stands over a view that hides others. Nothing that could give away their values, by
  /// an error or an effect, is moved below it.
  bool is_barrier = false;
};

/// Locks the records that each row came from, as the row is asked for. A row whose record is skipped is left out.
struct Lock {
  struct LockedRelation {
    schema::RelationId relation{};
    ColumnId surrogate{};  ///< NULL where an outer join found no record.
  };

  std::vector<LockedRelation> targets;
  core::ScanIntent intent;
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
  using Node = std::variant<Scan, Values, Series, Unnest, Shared, Recursion, WorkTable, Filter, Project, Join,
                            Aggregate, Window, Sort, Limit, Lock, SetOperation, Divide>;

  Node node;
  std::vector<PlanPointer> inputs;
  std::vector<PlanColumn> columns;

  double rows = 1;  ///< Chosen: estimates, the cost in records handled.
  double cost = 0;
  SortKeys order;             ///< Chosen: one that the rows are known to come in.
  bool is_optimized = false;  ///< Set only at the root.

  // assemble() works these out.
  std::vector<ColumnId> outer_columns;  ///< Those that it uses and does not produce, in ascending order.
  bool is_volatile = false;
  bool locks_records = false;  ///< If so, it may call for a rerun of its statement at any row.
  std::uint32_t depth = 1;
  std::uint64_t size = 1;

  template <class T>
  const T* as() const {
    return std::get_if<T>(&node);
  }
  /// Every expression in this node.
  Exprs expressions() const;
};

void for_each_expression(Plan::Node& node, FunctionRef<void(Expr&)> visit);

/// Completes a plan whose parts are already consistent.
PlanPointer assemble(Plan plan);

/// An attribute in the type that a subschema shows it in. A value that does not fit is an error, and is never cut.
Expr shown_as(const PlanColumn& stored, Type type);
/// The relation's local columns, in their local types; and then, if records are to be locked, the effective key.
PlanPointer scan(const schema::LocalRelation& relation, const core::ScanIntent& intent = {});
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

/// With two arguments the step is 1.
PlanPointer series(Exprs arguments);
PlanPointer unnest(Exprs arrays);
/// One more reader of the result, with columns of its own.
PlanPointer shared(const std::shared_ptr<SharedResult>& result);
PlanPointer work_table(ColumnId round, const std::vector<Type>& types);
/// Refuses a step whose columns are not of the seed's types.
PlanPointer recursion(Recursion node, const PlanPointer& seed, const PlanPointer& step);

PlanPointer filter(const PlanPointer& input, const Expr& condition);
PlanPointer project(const PlanPointer& input, Exprs expressions);
/// Adds a column for each value that is not one already, and makes the values into references to their columns.
PlanPointer extend(const PlanPointer& input, std::span<Expr* const> values);
/// The right input may use the left's columns, unless the join is full.
PlanPointer join(JoinKind kind, const PlanPointer& left, const PlanPointer& right, const Expr& condition);
/// `columns` has one for each group and call.
PlanPointer aggregate(const PlanPointer& input, Aggregate node, std::vector<PlanColumn> columns);
/// The rows of several groupings, each by some of the groups, with NULL for the others. `columns` has one more, which
/// gets the number of the set.
PlanPointer grouping_sets(const PlanPointer& source, const Aggregate& written,
                          const std::vector<std::vector<bool>>& sets, std::vector<PlanColumn> columns);
/// Sorts the input as the node needs. `columns` has one for each call.
PlanPointer window(const PlanPointer& source, Window node, const std::vector<PlanColumn>& columns);
/// Keeps the input's columns.
PlanPointer distinct(const PlanPointer& input);
PlanPointer sort(const PlanPointer& input, SortKeys keys);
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

/// The value that an attribute gets if it is given none.
Expr default_of(const schema::Relation& relation, std::size_t column);

std::size_t position_of(const std::vector<PlanColumn>& columns, ColumnId id);
std::vector<Type> types_of(const std::vector<PlanColumn>& columns);

/// Whether reading through the scan fires READ triggers.
bool fires_triggers(core::Session& session, const Scan& scan);

}  // namespace preci::query
