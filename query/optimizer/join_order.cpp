// Choosing the order and the methods of joins.

#include <algorithm>
#include <deque>

#include <boost/container/small_vector.hpp>

#include "query/optimizer/costs.h"
#include "query/optimizer/join_graph.h"
#include "query/plan/conditions.h"

namespace preci::query {

/// Adds one input at a time, as System R does. Up to a point it finds the cheapest way to each set of inputs, and the
/// cheapest for each order that could save a sort; beyond that it always takes the step that gives the fewest rows.
class Optimizer::JoinOrder {
 public:
  JoinOrder(Optimizer& optimizer, const PlanPointer& plan, const RequiredProperties& required)
      : optimizer_(optimizer), required_(required), graph_(optimizer, plan, required), inputs_(graph_.inputs) {
    is_repeated_ = std::ranges::any_of(inputs_, [](const Input& input) { return is_correlated(input); });
    find_orders();
  }

  PlanPointer choose() {
    const std::vector<Step> complete = inputs_.size() <= most_searched ? search_all() : search_greedily();
    const Step& best = *std::ranges::min_element(complete, {}, [&](const Step& step) {
      return required_.final_cost(step.rows, step.cost, step.startup, required_.order.empty() || step.order == 0);
    });
    return build(best);
  }

 private:
  using Input = JoinGraph::Input;
  using Inputs = JoinGraph::Inputs;

  static constexpr std::size_t most_searched = 10;
  static constexpr std::size_t no_order = SIZE_MAX;
  /// Smaller inputs are not worth merging.
  static constexpr double least_merged_rows = 1000;

  /// An order of one input's columns. The first is the required one.
  struct Order {
    SortKeys keys;
    std::size_t input = SIZE_MAX;
    PlanPointer plan;        ///< The input in that order.
    bool is_sorted = false;  ///< Whether that takes a sort.
  };

  /// An equality that a merge could use.
  struct Merge {
    Expr condition;
    std::size_t left_order = 0;
    std::size_t right_order = 0;
    double share = 1;
  };

  /// Some inputs, joined.
  struct Step {
    const Step* before = nullptr;
    std::size_t input = 0;
    Inputs joined;
    double rows = 0;
    double cost = 0;
    double startup = 0;
    std::size_t order = no_order;
    JoinMethod method = JoinMethod::hash;
    bool builds_on_left = false;
    const Merge* merge = nullptr;
  };

  static bool is_correlated(const Input& input) { return !input.is_lateral && !input.optimized->outer_columns.empty(); }

  std::size_t add_order(const SortKeys& keys) {
    const auto known = std::ranges::find(orders_, keys, &Order::keys);
    if (known != orders_.end()) return known - orders_.begin();
    Order order{keys};
    for (std::size_t number = 0; number < inputs_.size() && !keys.empty(); ++number) {
      const Input& input = inputs_[number];
      const auto is_own = [&](const SortKey& key) { return graph_.inputs_of(key.column).test(number); };
      if (input.is_lateral || !std::ranges::all_of(keys, is_own)) continue;
      const RequiredProperties first_rows{input.required.conditions, input.required.columns, keys, 1};
      const PlanPointer by_path = input.is_plain ? optimizer_.rewrite(input.written, first_rows) : input.optimized;
      const bool is_sorted = !is_in_order(*by_path, keys);
      order = {keys, number, sorted(is_sorted ? input.optimized : by_path, keys), is_sorted};
    }
    orders_.push_back(std::move(order));
    return orders_.size() - 1;
  }

  void add_merges(const Expr& condition) {
    const Exprs& sides = condition->arguments;
    if (!is_equality(condition) || !std::ranges::all_of(sides, is_column) || graph_.inputs_of(condition).count() != 2)
      return;
    const auto is_large = [&](const Input& input) {
      return input.optimized->rows >= least_merged_rows && !input.is_lateral &&
             uses_any(condition, ids_of(input.optimized->columns));
    };
    if (std::ranges::count_if(inputs_, is_large) != 2) return;
    const std::size_t first = add_order({{sides[0]->column}});
    const std::size_t second = add_order({{sides[1]->column}});
    const double share = optimizer_.estimator_.selectivity({condition});
    merges_.insert(merges_.end(), {{condition, first, second, share}, {condition, second, first, share}});
  }

  void find_orders() {
    add_order(required_.order);
    for (const JoinGraph::Edge& edge : graph_.edges) add_merges(edge.condition);
    for (const Input& input : inputs_) {
      for (const Expr& condition : input.on) add_merges(condition);
    }
  }

  std::vector<Step> starts(std::size_t number) const {
    const Input& input = inputs_[number];
    if (input.kind != JoinKind::inner || input.needs.any()) return {};
    const PlanPointer& plan = input.optimized;
    std::vector<Step> steps{
        {nullptr, number, Inputs().set(number), plan->rows, plan->cost, input.is_plain ? 0 : plan->cost}};
    for (std::size_t i = 0; i < orders_.size(); ++i) {
      if (orders_[i].input != number) continue;
      const double cost = orders_[i].plan->cost;
      steps.push_back({nullptr, number, steps.front().joined, plan->rows, cost, orders_[i].is_sorted ? cost : 0, i});
    }
    return steps;
  }

  bool is_ready(const JoinGraph::Edge& edge, const Inputs& joined) const { return (edge.inputs & ~joined).none(); }

  /// Those that a condition connects, if there are any, so that a product is made only when it must be.
  std::vector<std::size_t> next_inputs(const Inputs& joined) const {
    std::vector<std::size_t> connected;
    std::vector<std::size_t> others;
    for (std::size_t number = 0; number < inputs_.size(); ++number) {
      const Input& input = inputs_[number];
      if (joined[number] || (input.needs & ~joined).any()) continue;
      const Inputs with = Inputs(joined).set(number);
      const bool has_edge =
          std::ranges::any_of(input.edges, [&](std::size_t edge) { return is_ready(graph_.edges[edge], with); });
      (has_edge || input.needs.any() ? connected : others).push_back(number);
    }
    return connected.empty() ? others : connected;
  }

  double hash_cost(double built, double probing, double matching, std::size_t columns) const {
    constexpr double bytes_per_row = 44;
    constexpr double bytes_per_value = 10;
    const double bytes = built * (bytes_per_row + bytes_per_value * static_cast<double>(columns));
    const bool spills = bytes > static_cast<double>(optimizer_.session_.workspace().memory_bytes) / 3;
    if (spills) return costs::build * built + costs::probe * probing + costs::sorting(built) + costs::sorting(probing);
    return costs::build * built +
           std::min(costs::probe * probing, costs::join_filter * probing + costs::probe * matching);
  }

  /// The ways to add an input. `proposed` is how many pairs its keys find.
  void add_hash_steps(const Step& left, Step step, double proposed, FunctionRef<void(const Step&)> offer) const {
    const Input& input = inputs_[step.input];
    const Plan& right = *input.optimized;
    const double building = right.cost + hash_cost(right.rows, 0, 0, right.columns.size());
    const double saved = is_repeated_ && !is_correlated(input) ? (1 - costs::once) * building : 0;
    const double matching = input.kind == JoinKind::inner || input.kind == JoinKind::semi ? proposed : left.rows;
    step.cost =
        left.cost + right.cost + hash_cost(right.rows, left.rows, matching, right.columns.size()) + proposed - saved;
    step.startup = left.startup + building - saved;
    offer(step);
    if (input.kind != JoinKind::inner) return;
    step.builds_on_left = true;
    step.cost = left.cost + right.cost + hash_cost(left.rows, right.rows, proposed, 2 * left.joined.count()) + proposed;
    step.startup = left.cost + costs::build * left.rows;
    offer(step);
  }

  void add_merge_steps(const Step& left, Step step, FunctionRef<void(const Step&)> offer) const {
    const Input& input = inputs_[step.input];
    for (const Merge& merge : merges_) {
      const Order& right = orders_[merge.right_order];
      const bool is_own =
          input.kind == JoinKind::inner
              ? std::ranges::any_of(input.edges,
                                    [&](std::size_t edge) { return graph_.edges[edge].condition == merge.condition; })
              : std::ranges::count(input.on, merge.condition) > 0;
      if (right.input != step.input || !is_own || !left.joined[orders_[merge.left_order].input]) continue;
      const bool sorts_left = left.order != merge.left_order;
      const double left_cost = left.cost + (sorts_left ? costs::sorting(left.rows) : 0);
      step.method = JoinMethod::merge;
      step.merge = &merge;
      step.order = input.kind == JoinKind::left ? no_order : merge.left_order;
      step.cost = left_cost + right.plan->cost + costs::merge * (left.rows + right.plan->rows) +
                  left.rows * right.plan->rows * merge.share;
      step.startup = (sorts_left ? left_cost : left.startup) + (right.is_sorted ? right.plan->cost : 0);
      offer(step);
    }
  }

  /// That of the pairs which pass the conditions that come into force with this input.
  double share_of(const Input& input, const Inputs& joined) const {
    double share = 1;
    boost::container::small_vector<std::size_t, 8> counted;
    for (const bool is_part_of_key : {true, false}) {
      for (const std::size_t index : input.edges) {
        const JoinGraph::Edge& edge = graph_.edges[index];
        if (edge.is_part_of_key != is_part_of_key || !is_ready(edge, joined)) continue;
        if (is_part_of_key || !edge.equivalence || std::ranges::count(counted, *edge.equivalence) == 0)
          share *= edge.share;
        if (edge.equivalence) counted.push_back(*edge.equivalence);
      }
    }
    return share;
  }

  void extend(const Step& left, std::size_t number, FunctionRef<void(const Step&)> offer) const {
    const Input& input = inputs_[number];
    Step step{&left, number, Inputs(left.joined).set(number)};
    const double share = share_of(input, step.joined);
    bool has_key = std::ranges::any_of(input.on, is_equality);
    for (const std::size_t index : input.edges) {
      const JoinGraph::Edge& edge = graph_.edges[index];
      if (!is_ready(edge, step.joined)) continue;

      has_key |= input.kind == JoinKind::inner && is_equality(edge.condition);
    }
    const double fan_out = input.kind == JoinKind::inner  ? input.optimized->rows
                           : input.kind == JoinKind::left ? std::max(input.matches, 1.0)
                           : input.kind == JoinKind::semi ? std::min(input.matches, 1.0)
                                                          : std::max(1 - input.matches, 0.2);
    step.rows = std::clamp(left.rows * fan_out * share, std::min(left.rows, 1.0), costs::most_rows);

    Step by_lookup = step;
    by_lookup.method = JoinMethod::lookup;
    by_lookup.startup = left.startup;
    // A left join gives its unmatched rows late.
    by_lookup.order = input.kind == JoinKind::left ? no_order : left.order;
    const auto look_up = [&](double cost) {
      by_lookup.cost = left.cost + std::max(left.rows, 1.0) * cost + step.rows;
      offer(by_lookup);
    };
    if (input.is_lateral) return look_up(input.optimized->cost + 1);
    for (const JoinGraph::Lookup& lookup : input.lookups) {
      if ((lookup.needs & ~left.joined).none()) look_up(lookup.cost);
    }
    add_hash_steps(left, step, has_key ? step.rows : std::max(left.rows, 1.0) * input.optimized->rows, offer);
    add_merge_steps(left, step, offer);
  }

  /// Keeps the cheapest for each order.
  static void keep(std::vector<Step>& best, const Step& step) {
    const auto rival = std::ranges::find(best, step.order, &Step::order);
    if (rival == best.end()) return best.push_back(step);
    if (step.cost < rival->cost) *rival = step;
  }

  std::vector<Step> search_all() {
    steps_.resize(std::size_t{1} << inputs_.size());
    for (std::size_t number = 0; number < inputs_.size(); ++number) steps_[std::size_t{1} << number] = starts(number);
    for (std::size_t set = 1; set < steps_.size(); ++set) {
      for (const std::size_t number : steps_[set].empty() ? std::vector<std::size_t>() : next_inputs(Inputs(set))) {
        for (const Step& left : steps_[set])
          extend(left, number, [&](const Step& step) { keep(steps_[set | std::size_t{1} << number], step); });
      }
    }
    return steps_.back();
  }

  std::vector<Step> search_greedily() {
    std::vector<Step> best;
    const auto consider = [&](std::vector<Step> steps) {
      if (!steps.empty() && (best.empty() || steps.front().rows < best.front().rows)) best = std::move(steps);
    };
    for (std::size_t number = 0; number < inputs_.size(); ++number) consider(starts(number));
    while (steps_.size() + 1 < inputs_.size()) {
      const std::vector<Step>& last = steps_.emplace_back(std::exchange(best, {}));
      for (const std::size_t number : next_inputs(last.front().joined)) {
        std::vector<Step> steps;
        for (const Step& left : last) extend(left, number, [&](const Step& step) { keep(steps, step); });
        consider(std::move(steps));
      }
    }
    return best;
  }

  /// What is needed above a step.
  ColumnSet live_columns(const Inputs& joined) const {
    ColumnSet live = required_.columns;
    for (const JoinGraph::Edge& edge : graph_.edges) {
      if (!is_ready(edge, joined)) add_references(*edge.condition, live);
    }
    for (std::size_t number = 0; number < inputs_.size(); ++number) {
      if (joined[number]) continue;
      live.merge(references(inputs_[number].on));
      live.insert(inputs_[number].optimized->outer_columns.begin(), inputs_[number].optimized->outer_columns.end());
    }
    return live;
  }

  /// Texts that only a filter has needed are not worth a place in a hash table.
  static PlanPointer without_idle_texts(const PlanPointer& plan, const ColumnSet& needed) {
    std::vector<PlanColumn> kept = plan->columns;
    const auto is_idle = [&](const PlanColumn& column) { return column.type.is_text() && !needed.contains(column.id); };
    if (plan->rows < least_merged_rows || std::erase_if(kept, is_idle) == 0) return plan;
    return estimated(Project{columns(kept)}, {plan}, kept, plan->rows);
  }

  /// Completes the node, and returns its inputs.
  std::vector<PlanPointer> choose_sides(const Step& step, Exprs conditions, Join& node) {
    const Input& input = inputs_[step.input];
    std::vector sides{build(*step.before), input.optimized};
    if (step.method == JoinMethod::merge) {
      sides = {sorted(sides[0], orders_[step.merge->left_order].keys), orders_[step.merge->right_order].plan};
      Exprs key = take_if(conditions, [&](const Expr& condition) { return condition == step.merge->condition; });
      take_keys(key, ids_of(sides[1]->columns), node);
    } else if (step.method == JoinMethod::lookup && !input.is_lateral) {
      sides[1] = graph_.search(input, conditions);
      if (sides[1]) {
        conditions.clear();
      } else {
        sides[1] = input.optimized;
      }
    } else if (step.method == JoinMethod::hash) {
      if (step.builds_on_left) std::swap(sides[0], sides[1]);
      if (!step.builds_on_left) sides[1] = without_idle_texts(sides[1], live_columns(step.before->joined));
      take_keys(conditions, ids_of(sides[1]->columns), node);
    }
    node.condition = all_of(conditions);
    return sides;
  }

  PlanPointer build(const Step& step) {
    const Input& input = inputs_[step.input];
    if (step.before == nullptr) return step.order == no_order ? input.optimized : orders_[step.order].plan;
    Exprs ready;
    for (const std::size_t edge : input.edges) {
      if (is_ready(graph_.edges[edge], step.joined)) ready.push_back(graph_.edges[edge].condition);
    }
    const bool is_inner = input.kind == JoinKind::inner;
    Join node{.kind = input.kind, .method = step.method};
    const std::vector<PlanPointer> sides = choose_sides(step, is_inner ? std::exchange(ready, {}) : input.on, node);
    const ColumnSet live = RequiredProperties{ready, live_columns(step.joined)}.columns_with_conditions();
    std::vector<PlanColumn> columns;
    for (const PlanPointer& side : std::span(sides).first(input.kind <= JoinKind::full ? 2 : 1)) {
      std::ranges::copy_if(side->columns, std::back_inserter(columns),
                           [&](const PlanColumn& column) { return live.contains(column.id); });
    }
    const SortKeys order = step.order == no_order ? SortKeys() : orders_[step.order].keys;
    const PlanPointer joined = assemble(Plan{std::move(node), sides, columns, step.rows, step.cost, order});
    return ready.empty() ? joined : estimated(Filter{all_of(ready)}, {joined}, columns, step.rows, order);
  }

  Optimizer& optimizer_;
  const RequiredProperties& required_;
  JoinGraph graph_;
  const std::vector<Input>& inputs_;
  bool is_repeated_ = false;  ///< Whether the join is in a part that is run for each outer row.
  std::vector<Order> orders_;
  std::vector<Merge> merges_;
  std::deque<std::vector<Step>> steps_;
};

PlanPointer Optimizer::rewrite(const Join&, const PlanPointer& plan, const RequiredProperties& required) {
  estimator_.uses_statistics = true;
  return JoinOrder(*this, plan, required).choose();
}

}  // namespace preci::query
