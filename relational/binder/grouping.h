#pragma once

#include "query/plan/expression_walk.h"
#include "relational/binder/binder.h"

namespace preci::relational {

/// One SELECT's aggregates and GROUP BY. Its expressions are first bound over the FROM clause, with a column standing
/// for each aggregate; if the query turns out to be grouped, they are then rewritten over the groups.
class Grouping {
 public:
  /// An expression of GROUP BY. Two outputs that are named there are grouped apart, even if they have the same value.
  struct Group {
    query::Expr value;
    std::optional<std::size_t> output;  ///< Its number in the select list, if it is there.
  };
  using GroupOf = FunctionRef<Group(const Expression&)>;

  explicit Grouping(const Scope& scope) : scope_(scope) {}

  /// These return what stands for the call.
  query::Expr add_aggregate(query::AggregateCall call);
  query::Expr add_grouping_call(query::Exprs arguments);

  bool has_calls() const { return !calls_.empty() || !grouping_calls_.empty(); }
  bool is_used_by(const query::Expr& value) const;

  /// `group_of` binds one grouping expression. `used` is all that will be rewritten.
  query::PlanPointer group(const query::PlanPointer& input, const std::vector<Expression>& items, GroupOf group_of,
                           const query::ColumnSet& used);
  /// Refuses a column that is neither grouped nor aggregated.
  query::Expr over_groups(const query::Expr& value) const;
  /// The same for a whole output. Even a constant is NULL in the sets that lack it, if it is one of the groups.
  query::Expr output_over_groups(std::size_t output, const query::Expr& value) const;

 private:
  /// Each set is the numbers of its groups.
  using Sets = std::vector<std::vector<std::size_t>>;

  std::size_t number_of(const query::Expr& value) const;
  std::size_t add_group(const Group& group);
  std::vector<std::size_t> add_groups(const Expression& item, GroupOf group_of);
  Sets sets_of(const Expression& item, GroupOf group_of);
  void make_group_columns(const query::Plan& input);
  void add_dependent_groups(const query::ColumnSet& used);
  query::Expr grouping_value(const query::Exprs& arguments) const;

  const Scope& scope_;
  std::vector<query::AggregateCall> calls_;
  std::vector<query::PlanColumn> call_columns_;
  std::map<query::ColumnId, query::Exprs> grouping_calls_;
  query::Exprs groups_;
  std::map<std::size_t, std::size_t> group_of_output_;
  std::vector<query::PlanColumn> group_columns_;
  query::ColumnSet ungrouped_;
  std::vector<std::vector<bool>> sets_;  ///< For each, whether it has each group.
  query::PlanColumn set_number_ = query::PlanColumn::fresh({TypeId::bigint});
};

}  // namespace preci::relational
