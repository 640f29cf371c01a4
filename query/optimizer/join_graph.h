#pragma once

#include "query/optimizer/optimizer.h"

namespace preci::query {

/// A tree of joins, taken apart into its inputs and the conditions between them. Left, semi and anti joins are inputs
/// like the rest, which can be added only after those that their own conditions use.
class Optimizer::JoinGraph {
 public:
  static constexpr std::size_t max_inputs = 250;
  using Inputs = std::bitset<256>;

  /// A way to search an input for each row of the others.
  struct Lookup {
    Inputs needs;
    double cost = 0;
  };

  struct Input {
    PlanPointer written;
    JoinKind kind = JoinKind::inner;
    Exprs on;  ///< Unless the join is inner. Those that concern it alone go to `required`.
    RequiredProperties required;
    PlanPointer optimized;
    Inputs needs;
    bool is_lateral = false;
    bool is_plain = false;  ///< Whether it may be optimized again for other required properties.
    double matches = 0;     ///< Unless the join is inner: for each left row.
    std::vector<Lookup> lookups;
    std::vector<std::size_t> edges;
  };

  /// A condition on several inputs, or on one that is padded with NULL.
  struct Edge {
    Expr condition;
    Inputs inputs;
    double share = 1;
    /// For an equality of two columns: a number that all have which equate the same columns, directly or not. Of those
    /// that come into force together, one says all.
    std::optional<std::size_t> equivalence;
    bool is_part_of_key = false;  ///< Whether others equate further columns of the same two inputs.
  };

  JoinGraph(Optimizer& optimizer, const PlanPointer& plan, const RequiredProperties& required);

  Inputs inputs_of(const Expr& expression) const;
  Inputs inputs_of(ColumnId id) const { return inputs_of(column({id})); }
  /// The input's plan for one left row, if these conditions let it be searched.
  PlanPointer search(const Input& input, const Exprs& conditions);

  std::vector<Input> inputs;
  std::vector<Edge> edges;

 private:
  void flatten(const PlanPointer& plan);
  void flatten_join(const Join& node, const PlanPointer& plan);
  void add_conditions(const Expr& condition);
  void add_input(const PlanPointer& plan, JoinKind kind, Exprs on);
  void spread_values();
  void distribute(const Expr& condition);
  void spread_equalities();
  void close_equivalence(std::size_t number, const Exprs& members);
  void optimize_input(std::size_t number, const ColumnSet& wanted);
  void drive_from_semi_join(std::size_t number);
  void add_edge(const Expr& condition);
  /// The share of pairs that pass conditions between this input and others.
  double pair_share(std::size_t number, const Exprs& conditions);
  void estimate_edges();
  void find_lookups(std::size_t number);

  Optimizer& optimizer_;
  Exprs conditions_;
  std::map<ColumnId, std::size_t> owners_;
  ColumnSet fixed_;  ///< Columns that are known to equal some one value.
};

}  // namespace preci::query
