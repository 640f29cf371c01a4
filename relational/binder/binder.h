#pragma once

#include "base/support/scope_exit.h"
#include "interfaces/interface.h"
#include "relational/binder/clock_literals.h"
#include "relational/binder/scope.h"
#include "relational/syntax/syntax.h"

namespace preci::relational {

class Windows;

struct BoundQuery {
  query::PlanPointer plan;
  std::vector<std::string> names;
};

/// The set-returning functions of a select list, and the columns that stand for them: one series, or any number of
/// arrays.
struct ListedSeries {
  query::Exprs arguments;
  std::vector<query::PlanColumn> columns;

  bool is_of_arrays() const { return arguments.front()->type.is_array(); }
};

/// Where an expression stands. What gathers a kind of call is null where that kind is not allowed.
struct ExpressionContext {
  const Scope& scope;
  std::string_view clause;
  Grouping* grouping = nullptr;
  Windows* windows = nullptr;
  std::optional<ListedSeries>* series = nullptr;
  const Select* grouped = nullptr;  ///< In its HAVING.
};

/// What a statement may take from the program that runs it.
class HostProgram {
 public:
  virtual ~HostProgram() = default;

  virtual std::optional<TypedValue> variable(const std::string& name) = 0;
  /// The next two refuse a cursor that is not on a tuple, or is on one of another relation than that given.
  virtual TypedValue field(const Name& cursor, const Name& field, std::optional<schema::ObjectId> table) = 0;
  virtual core::Surrogate current_record(const Name& cursor, const schema::Relation& relation) = 0;
};

/// What $1, $2 and so on stand for.
struct Parameters {
  std::deque<Type> types;
  /// While a statement is only being prepared there are none. Types are then added, and the unknown ones inferred.
  std::optional<std::span<const Value>> values = std::span<const Value>();
  /// Whether the plan is meant to be run again with other values; and whether it has turned out that it cannot be.
  bool stay_open = false;
  bool is_for_one_run = false;
  HostProgram* host = nullptr;               ///< Null for a text that the schema keeps.
  const schema::Section* section = nullptr;  ///< If the statement is one. It says what the names mean.
  std::string time_zone;                     ///< In which the statement's literals are read, if it was prepared.
  ClockLiterals* clock_literals = nullptr;   ///< While a definition is first bound.

  void start_run(std::span<const Value> given) {
    values = given;
    stay_open = is_for_one_run = false;
  }
};

/// Resolves the names in queries and expressions, and turns them into plans. It works inside a statement.
class Binder {
 public:
  Binder(core::Session& session, Resolver& resolver, Parameters& parameters)
      : session_(session), resolver_(resolver), parameters_(parameters) {}

  core::Session& session() { return session_; }
  Resolver& resolver() { return resolver_; }
  /// The plan is then good for one run. Null while a statement is only being prepared.
  HostProgram* host_program();
  bool is_for_one_run() const { return parameters_.is_for_one_run; }

  /// Missing for a check or a default, which use no tables.
  std::optional<interfaces::ViewContext> views;
  /// For a check or a default.
  bool refuses_subqueries = false;
  /// For an assertion or a trigger: the record that it is about, for the names that no table of a query has.
  const Scope* subject = nullptr;
  /// The one select list whose values may go to host variables.
  const std::vector<SelectItem>* receivers = nullptr;
  /// Set for the WITH of a whole statement, the only one that may hold changes. Binds one, and returns what it gives.
  std::pair<const std::vector<CommonTable>*, std::function<BoundQuery(const NestedChange&)>> nested_changes;

  // query_binder.cpp
  BoundQuery query(const Query& query, const Scope* outer);

  // common_tables.cpp
  /// Makes the tables known for as long as the result is kept.
  ScopeExit<std::function<void()>> with(const std::vector<CommonTable>& tables, const Scope* outer);

  // from_binder.cpp
  struct BoundFrom {
    query::PlanPointer plan;
    Scope scope;
  };
  /// A query's FOR UPDATE or FOR SHARE, and the records that it has come to apply to.
  struct Locker {
    const Locking& written;
    query::Lock lock;
    std::vector<std::string> tables;
  };
  BoundFrom from(const std::vector<FromItem>& items, const Scope* outer, Locker* locker = nullptr);
  /// With its label, and its WHERE applied.
  BoundFrom chosen_rows(const Select& select, const Scope* outer, Locker* locker = nullptr);
  query::PlanPointer view(const schema::View& view);
  /// With this binder made for the view's own stored expression.
  query::PlanPointer view_query(const interfaces::ViewContext& context, const schema::View& view);

  // expression_binder.cpp
  query::Expr expression(const Expression& written, const ExpressionContext& place);
  query::Exprs expressions(std::span<const Expression> written, const ExpressionContext& place);
  query::Expr condition(const Expression& written, const ExpressionContext& place);
  std::vector<query::Ordering> orderings(const std::vector<SortKey>& keys, const ExpressionContext& place);
  /// The fields of a row, or of the only row of a subquery that has more than one column; else just the one value.
  query::Exprs fields(const Expression& written, const ExpressionContext& place);
  /// The value that an expression has now. One that uses columns is refused. Nothing while a statement is only being
  /// prepared.
  std::optional<Value> value_now(const query::Expr& expression);

 private:
  class SelectBinder;

  /// A table of a WITH clause.
  struct Common {
    std::string name;
    std::vector<std::string> columns;
    std::shared_ptr<query::SharedResult> result;  ///< Null while its own query is being bound.
    std::optional<std::vector<Type>> work_types;  ///< While the step of its recursion is.
    query::ColumnId round{};
    std::size_t recursive_uses = 0;
  };

  /// A query's rows before its LIMIT. The plan may have more columns than there are names.
  struct SortedRows : BoundQuery {
    query::SortKeys order;
    /// The select list over the plan's columns, if part of it has been put off until the rows are in order. Else empty.
    query::Exprs late_outputs;
  };

  // select_binder.cpp
  SortedRows select(const Select& select, const Query& query, const Scope* outer);

  // query_binder.cpp
  BoundQuery values(const ValuesList& list, const Scope* outer);
  BoundQuery set_operation(const SetOperation& operation, std::size_t count, const Scope* outer);
  std::optional<std::uint64_t> row_count(const std::optional<Expression>& written, std::string_view clause);
  SortedRows sorted_rows(const Query& query, const Scope* outer);
  query::PlanPointer limited(const SortedRows& rows, const Query& query);

  // common_tables.cpp
  void add_common_table(const CommonTable& table, const Scope* outer, bool may_change);
  BoundQuery recursive_query(const CommonTable& table, const Scope* outer);
  std::optional<BoundQuery> common_table(const QualifiedName& name);

  // from_binder.cpp
  /// `lateral` is the scope of a lateral item, within `outer`.
  BoundFrom from_item(const FromItem& item, const Scope* outer, const Scope* lateral, Locker* locker);
  BoundFrom table(const FromItem& item, Locker* locker);
  BoundQuery table_function(const FromItem& item, const Scope* outer);
  BoundFrom join(const FromItem& item, const Scope* outer, const Scope* lateral, Locker* locker);

  // expression_binder.cpp
  query::Expr bind(const Expression& written, const ExpressionContext& place);
  query::PlanPointer subquery(const Expression& written, const ExpressionContext& place);
  query::Expr column(const Expression& written, const ExpressionContext& place);
  query::Expr cursor_field(const Expression& written);
  query::Expr literal(const Expression& written);
  query::Expr parameter(const Expression& written);
  query::Expr choice(const Expression& written, const ExpressionContext& place);
  query::Expr like_any(const Expression& written, const ExpressionContext& place);
  query::Expr in_list(const Expression& written, const ExpressionContext& place);
  query::Expr is_distinct(const Expression& written, const ExpressionContext& place);

  // set_binder.cpp
  query::Expr set_comparison(const Expression& written, const ExpressionContext& place);
  query::Expr any_row(Comparison comparison, const Expression& value, const Expression& rows,
                      const ExpressionContext& place);
  query::Expr inclusion(const Expression& written, const ExpressionContext& place);
  std::pair<query::PlanPointer, query::PlanPointer> sets(const Expression& a, const Expression& b,
                                                         const ExpressionContext& place);
  /// Constants take these types, if there are any.
  query::PlanPointer set(const Expression& written, const ExpressionContext& place,
                         const std::vector<Type>& types = {});
  query::PlanPointer group_set(const Expression& written, const ExpressionContext& place);

  // call_binder.cpp
  query::Expr call(const Expression& written, const ExpressionContext& place);
  query::Expr user();
  query::Exprs aggregated_values(const Expression& written, const ExpressionContext& inner);
  query::AggregateCall aggregate_call(const Expression& written, const ExpressionContext& inner);
  query::Expr aggregate(const Expression& written, const ExpressionContext& place);
  query::Expr window_call(const Expression& written, const ExpressionContext& place);
  query::Expr listed_series(const Expression& written, const ExpressionContext& place);
  static bool returns_rows(std::string_view function);
  /// For such a function other than a series: the array whose elements are its rows.
  query::Expr rows_as_array(const Expression& written, const ExpressionContext& place);

  // catalog_call_binder.cpp
  /// Null unless the function is one that needs the schema or the settings.
  query::Expr object_function(const Expression& written, const ExpressionContext& place);
  std::optional<QualifiedName> object_name(const Expression& written, const ExpressionContext& place);
  query::Expr sequence_function(const Expression& written, const ExpressionContext& place);
  query::Expr converted_operand(const Expression& written, const ExpressionContext& place);
  query::Expr conversion(const Expression& written, const ExpressionContext& place);
  query::Expr looked_up(const query::Expr& call);

  core::Session& session_;
  Resolver& resolver_;
  Parameters& parameters_;
  std::deque<Common> common_;
  std::size_t depth_ = 0;
  bool changes_settings_ = false;  ///< Whether a call of set_config has been bound.
};

}  // namespace preci::relational
