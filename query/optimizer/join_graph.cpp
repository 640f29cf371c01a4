#include "query/optimizer/join_graph.h"

#include <algorithm>

#include "query/optimizer/costs.h"
#include "query/plan/conditions.h"

namespace preci::query {
namespace {

bool searches_by(const Plan& plan, FunctionRef<bool(const Expr&)> is_from_left) {
  const auto* scan = plan.as<Scan>();
  if (scan == nullptr) {
    return plan.as<Join>() == nullptr && std::ranges::any_of(plan.inputs, [&](const PlanPointer& input) {
             return searches_by(*input, is_from_left);
           });
  }
  return std::ranges::any_of(scan->search_tests,
                             [&](std::size_t test) { return is_from_left(scan->tests[test].value); });
}

bool is_transparent(const Plan& plan) {
  if (const auto* projection = plan.as<Project>()) {
    return std::ranges::equal(projection->expressions, plan.columns, [](const Expr& value, const PlanColumn& column) {
      return is_column(value) && value->column == column.id;
    });
  }
  const auto* filter = plan.as<Filter>();
  return filter != nullptr && !filter->condition->is_volatile && !has_subquery(filter->condition);
}

/// Whether it is a join under nothing but plain filters and choices of columns, as a simple view is.
bool opens_to_join(const Plan& plan) {
  return plan.as<Join>() != nullptr || (is_transparent(plan) && opens_to_join(*plan.inputs.front()));
}

std::size_t first_of(const std::bitset<256>& inputs) {
  std::size_t number = 0;
  while (number < inputs.size() && !inputs[number]) ++number;
  return number;
}

}  // namespace

Optimizer::JoinGraph::JoinGraph(Optimizer& optimizer, const PlanPointer& plan, const RequiredProperties& required)
    : optimizer_(optimizer), conditions_(required.conditions) {
  flatten(plan);
  ColumnSet wanted = RequiredProperties{conditions_, required.columns}.columns_with_conditions();
  for (const Input& input : inputs) {
    wanted.merge(references(input.on));
    wanted.insert(input.written->outer_columns.begin(), input.written->outer_columns.end());
  }
  spread_values();
  for (const Expr& condition : conditions_) distribute(condition);
  spread_equalities();
  for (std::size_t number = 0; number < inputs.size(); ++number) optimize_input(number, wanted);
  for (std::size_t number = 0; number < inputs.size(); ++number) drive_from_semi_join(number);
  estimate_edges();
  for (std::size_t number = 0; number < inputs.size(); ++number) find_lookups(number);
}

Optimizer::JoinGraph::Inputs Optimizer::JoinGraph::inputs_of(const Expr& expression) const {
  Inputs found;
  for (const ColumnId id : references({expression})) {
    if (const auto owner = owners_.find(id); owner != owners_.end()) found.set(owner->second);
  }
  return found;
}

// Inner conditions come before outer ones, which may rely on them not to fail.
void Optimizer::JoinGraph::add_conditions(const Expr& condition) {
  const Exprs parts = simplified(optimizer_.optimize_subqueries(condition));
  conditions_.insert(conditions_.begin(), parts.begin(), parts.end());
}

void Optimizer::JoinGraph::add_input(const PlanPointer& plan, JoinKind kind, Exprs on) {
  if (inputs.size() == max_inputs) throw Error(sqlstate::too_complex, "at most {} relations can be joined", max_inputs);
  for (const PlanColumn& column : plan->columns) owners_[column.id] = inputs.size();
  inputs.push_back({plan, kind, std::move(on)});
}

void Optimizer::JoinGraph::flatten(const PlanPointer& plan) {
  if (const auto* node = plan->as<Join>()) return flatten_join(*node, plan);
  if (!opens_to_join(*plan)) return add_input(plan, JoinKind::inner, {});
  if (const auto* filter = plan->as<Filter>()) add_conditions(filter->condition);
  flatten(plan->inputs.front());
}

// An outer join need not keep rows whose padding a condition above it would reject.
void Optimizer::JoinGraph::flatten_join(const Join& node, const PlanPointer& plan) {
  const auto may_pad = [&](const PlanPointer& side) {
    const ColumnSet columns = ids_of(side->columns);
    return std::ranges::none_of(conditions_, [&](const Expr& condition) { return rejects_nulls(condition, columns); });
  };
  PlanPointer left = plan->inputs[0];
  PlanPointer right = plan->inputs[1];
  JoinKind kind = node.kind;
  if (kind == JoinKind::full) {
    if (may_pad(left) && may_pad(right)) return add_input(plan, JoinKind::inner, {});
    if (may_pad(left)) std::swap(left, right);
    kind = JoinKind::left;
  }
  if (kind == JoinKind::inner || (kind == JoinKind::left && !may_pad(right))) {
    add_conditions(node.condition);
    flatten(left);
    return flatten(right);
  }
  flatten(left);
  add_input(right, kind, simplified(optimizer_.optimize_subqueries(node.condition)));
}

/// From a = b and a = 5 follows b = 5.
void Optimizer::JoinGraph::spread_values() {
  std::vector<std::pair<ColumnId, Expr>> known;
  const auto learn = [&](const Expr& condition) {
    for (int side = 0; side < 2 && is_equality(condition) && !condition->is_volatile; ++side) {
      const Expr& operand = condition->arguments[side];
      const Expr& value = condition->arguments[1 - side];
      if (is_column(operand) && value->arguments.empty() && !value->subquery && inputs_of(value).none() &&
          inputs_of(operand).any() && fixed_.insert(operand->column).second) {
        known.emplace_back(operand->column, value);
      }
    }
  };
  const auto derive = [&](Exprs& conditions, std::size_t fact, bool learns) {
    for (const Expr& condition : Exprs(conditions)) {
      for (int side = 0; side < 2 && is_equality(condition); ++side) {
        const Expr& from = condition->arguments[side];
        const Expr& to = condition->arguments[1 - side];
        if (!is_column(from) || from->column != known[fact].first || !is_column(to) || fixed_.contains(to->column))
          continue;
        conditions.push_back(compare(Comparison::equal, to, known[fact].second));
        if (learns) {
          learn(conditions.back());
        } else {
          fixed_.insert(to->column);
        }
      }
    }
  };
  std::ranges::for_each(conditions_, learn);
  for (std::size_t fact = 0; fact < known.size(); ++fact) derive(conditions_, fact, true);
  // The conditions of an outer join hold only for the pairs, so nothing more is learnt from them.
  for (Input& input : inputs) {
    for (std::size_t fact = 0; fact < known.size(); ++fact) derive(input.on, fact, false);
  }
}

void Optimizer::JoinGraph::add_edge(const Expr& condition) {
  const Edge& edge = edges.emplace_back(Edge{condition, inputs_of(condition)});
  for (std::size_t number = 0; number < inputs.size(); ++number) {
    if (edge.inputs[number]) inputs[number].edges.push_back(edges.size() - 1);
  }
}

void Optimizer::JoinGraph::distribute(const Expr& condition) {
  const Inputs used = inputs_of(condition);
  Input& first = inputs[used.any() ? first_of(used) : 0];
  if (used.count() <= 1 && first.kind == JoinKind::inner) return first.required.conditions.push_back(condition);
  add_edge(condition);
  for (std::size_t number = 0; number < inputs.size(); ++number) {
    Input& input = inputs[number];
    if (!used[number] || input.kind != JoinKind::inner) continue;
    if (const Expr weaker = implied_for(condition, ids_of(input.written->columns)))
      std::ranges::copy(conjuncts(weaker), std::back_inserter(input.required.conditions));
  }
}

/// From a = b and b = c follows a = c, by which the inputs of a and c can be joined first.
void Optimizer::JoinGraph::spread_equalities() {
  const auto is_inner_column = [&](const Expr& value) {
    return is_column(value) && owners_.contains(value->column) &&
           inputs[owners_.at(value->column)].kind == JoinKind::inner;
  };
  std::vector<Exprs> classes;
  std::map<ColumnId, std::size_t> class_of;
  const auto equates = [&](const Edge& edge) {
    return is_equality(edge.condition) && edge.inputs.count() == 2 &&
           std::ranges::all_of(edge.condition->arguments, is_inner_column);
  };
  for (const Edge& edge : edges) {
    if (!equates(edge)) continue;
    for (const Expr& side : edge.condition->arguments) {
      if (class_of.try_emplace(side->column, classes.size()).second) classes.push_back({side});
    }
    const std::size_t kept = class_of[edge.condition->arguments[0]->column];
    const std::size_t merged = class_of[edge.condition->arguments[1]->column];
    for (const Expr& member : kept != merged ? std::exchange(classes[merged], {}) : Exprs())
      class_of[classes[kept].emplace_back(member)->column] = kept;
  }
  for (Edge& edge : edges) {
    if (equates(edge)) edge.equivalence = class_of[edge.condition->arguments[0]->column];
  }
  for (std::size_t number = 0; number < classes.size(); ++number) close_equivalence(number, classes[number]);
}

void Optimizer::JoinGraph::close_equivalence(std::size_t number, const Exprs& members) {
  constexpr std::size_t most_members = 5;
  for (std::size_t first = 0; members.size() <= most_members && first < members.size(); ++first) {
    for (const Expr& second : std::span(members).subspan(first + 1)) {
      const Inputs both = inputs_of(members[first]) | inputs_of(second);
      const auto joins_them = [&](const Edge& edge) { return edge.inputs == both && edge.equivalence; };
      if (both.count() != 2 || members[first]->type.id != second->type.id || std::ranges::any_of(edges, joins_them))
        continue;
      add_edge(compare(Comparison::equal, members[first], second));
      edges.back().equivalence = number;
    }
  }
}

void Optimizer::JoinGraph::optimize_input(std::size_t number, const ColumnSet& wanted) {
  Input& input = inputs[number];
  for (const ColumnId id : input.written->outer_columns) input.needs |= inputs_of(id);
  input.is_lateral = input.needs.any();
  input.is_plain = is_plain_read(*input.written);
  const Exprs own =
      take_if(input.on, [&](const Expr& part) { return inputs_of(part).reset(number).none() && !part->is_volatile; });
  input.required.conditions.insert(input.required.conditions.end(), own.begin(), own.end());
  input.required.columns = wanted;
  for (const Expr& condition : input.on) input.needs |= inputs_of(condition).reset(number);
  const auto* full = input.written->as<Join>();
  if (full == nullptr || input.kind != JoinKind::inner) {
    input.optimized = optimizer_.rewrite(input.written, input.required);
    return;
  }
  // Neither side of a full join can take a condition, its own or another.
  Join node{JoinKind::full};
  Exprs conditions = simplified(optimizer_.optimize_subqueries(full->condition));
  const RequiredProperties sides{
      {}, RequiredProperties{conditions, input.required.columns_with_conditions()}.columns_with_conditions()};
  const PlanPointer left = optimizer_.rewrite(input.written->inputs[0], sides);
  const PlanPointer right = optimizer_.rewrite(input.written->inputs[1], sides);
  take_keys(conditions, ids_of(right->columns), node);
  node.condition = all_of(conditions);
  const double rows = node.left_keys.empty() ? left->rows * right->rows : left->rows + right->rows;
  const std::vector<PlanColumn> columns = join(JoinKind::full, left, right, node.condition)->columns;
  input.optimized = optimizer_.filtered(estimated(node, {left, right}, columns, rows), input.required.conditions);
}

/// A small right side of a semi join, once its repeats are gone, is joined like any other, and so may come first.
void Optimizer::JoinGraph::drive_from_semi_join(std::size_t number) {
  Input& input = inputs[number];
  if (input.kind != JoinKind::semi || input.is_lateral || input.needs.count() != 1) return;
  if (input.optimized->rows * costs::search > inputs[first_of(input.needs)].optimized->rows) return;
  Join equalities;
  Exprs rest = input.on;
  take_keys(rest, ids_of(input.optimized->columns), equalities);
  if (!rest.empty() || !std::ranges::all_of(equalities.right_keys, is_column)) return;
  const ColumnSet keys = references(equalities.right_keys);
  std::vector<PlanColumn> kept = input.optimized->columns;
  std::erase_if(kept, [&](const PlanColumn& column) { return !keys.contains(column.id); });
  input.optimized = estimated(Aggregate{columns(kept)}, {input.optimized}, kept, input.optimized->rows);
  for (const Expr& condition : std::exchange(input.on, {})) add_edge(condition);
  input.kind = JoinKind::inner;
  input.needs.reset();
  input.is_plain = false;
}

// Equalities between the same two inputs are counted together, since they are usually the parts of one key.
double Optimizer::JoinGraph::pair_share(std::size_t number, const Exprs& conditions) {
  Estimator& estimator = optimizer_.estimator_;
  Join equalities;
  Exprs rest = conditions;
  take_keys(rest, ids_of(inputs[number].optimized->columns), equalities);
  std::map<std::size_t, std::pair<Exprs, Exprs>> by_other;
  for (std::size_t i = 0; i < equalities.left_keys.size(); ++i) {
    const Expr& theirs = equalities.left_keys[i];
    const Expr& ours = equalities.right_keys[i];
    if (is_column(theirs) && is_column(ours) && fixed_.contains(theirs->column) && fixed_.contains(ours->column))
      continue;
    auto& [left, right] = by_other[std::min(first_of(inputs_of(theirs)), inputs.size() - 1)];
    left.push_back(theirs);
    right.push_back(ours);
  }
  double share = estimator.selectivity(rest);
  for (const auto& [other, keys] : by_other) {
    share /= std::max({estimator.distinct(keys.first, inputs[other].optimized->rows),
                       estimator.distinct(keys.second, inputs[number].optimized->rows), 1.0});
  }
  return share;
}

void Optimizer::JoinGraph::estimate_edges() {
  for (std::size_t number = 0; number < inputs.size(); ++number) {
    Input& input = inputs[number];
    input.matches = input.optimized->rows * pair_share(number, input.on);
    // The first of the edges between the same inputs bears the share of them all.
    std::map<std::string, std::vector<std::size_t>> alike;
    for (const std::size_t edge : input.edges) {
      if (first_of(edges[edge].inputs) == number) alike[edges[edge].inputs.to_string()].push_back(edge);
    }
    for (const auto& [key, list] : alike) {
      Exprs conditions;
      for (const std::size_t edge : list) conditions.push_back(edges[edge].condition);
      edges[list.front()].share = pair_share(number, conditions);
      for (const std::size_t edge : list) edges[edge].is_part_of_key = list.size() > 1;
    }
  }
}

PlanPointer Optimizer::JoinGraph::search(const Input& input, const Exprs& conditions) {
  RequiredProperties required = input.required;
  required.conditions.insert(required.conditions.end(), conditions.begin(), conditions.end());
  const PlanPointer plan = optimizer_.rewrite(input.written, required);
  return searches_by(*plan, [&](const Expr& value) { return inputs_of(value).any(); }) ? plan : nullptr;
}

/// Tries the conditions with each neighbour alone, and then with all of them, whose columns may make one key.
void Optimizer::JoinGraph::find_lookups(std::size_t number) {
  Input& input = inputs[number];
  if (!input.is_plain || input.is_lateral) return;
  const auto attempt = [&](const Inputs& needs) {
    Exprs conditions = input.on;
    for (const std::size_t edge : input.kind == JoinKind::inner ? input.edges : std::vector<std::size_t>()) {
      if ((edges[edge].inputs & ~needs).count() == 1) conditions.push_back(edges[edge].condition);
    }
    if (const PlanPointer plan = conditions.empty() ? nullptr : search(input, conditions))
      input.lookups.push_back({needs, plan->cost});
  };
  if (input.kind != JoinKind::inner) return attempt(input.needs);
  Inputs neighbours;
  for (const std::size_t edge : input.edges) neighbours |= edges[edge].inputs;
  neighbours.reset(number);
  for (std::size_t other = 0; other < inputs.size(); ++other) {
    if (neighbours[other]) attempt(Inputs().set(other));
  }
  if (neighbours.count() > 1) attempt(neighbours);
}

}  // namespace preci::query
