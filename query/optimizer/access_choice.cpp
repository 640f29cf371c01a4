// Choosing how to read one relation.

#include <algorithm>

#include "query/functions/functions.h"
#include "query/optimizer/costs.h"
#include "query/optimizer/optimizer.h"
#include "query/plan/conditions.h"
#include "query/plan/time_folding.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

/// A path that yields no more than this is used even where a scan would be as quick, since at level 3 it locks less.
constexpr double few_rows = 100;
constexpr std::size_t most_branches = 8;

/// An expression of constants alone that has not been folded is one that fails, unless it is a time that waits.
bool is_doomed(const Expr& value) {
  return !value->arguments.empty() && !value->subquery && !may_wait_for_run(*value) &&
         std::ranges::all_of(value->arguments, [](const Expr& argument) {
           return argument->kind == Kind::constant || is_doomed(argument);
         });
}

/// The range that holds all that a LIKE with a fixed beginning can match.
Exprs prefix_range(const Expr& like) {
  const Expr pattern = peek(like->arguments[1]);
  const Expr& escape = like->arguments[2];
  if (pattern->kind != Kind::constant || pattern->constant.is_null() || escape->kind != Kind::constant ||
      escape->constant.is_null())
    return {};
  const std::string& text = pattern->constant.text();
  std::string prefix = text.substr(0, text.find_first_of("%_" + escape->constant.text()));
  // The bound must be text too, so it is the last ASCII character that is raised.
  prefix.resize(std::ranges::find_if(prefix.rbegin(), prefix.rend(), [](unsigned char c) { return c < 0x7F; }).base() -
                prefix.begin());
  if (prefix.empty()) return {};
  const Expr low = constant(Value(prefix), {TypeId::text});
  ++prefix.back();
  // Indexes are in the order of code points, whatever the collation.
  const auto bound = [&](Comparison comparison, Expr limit) {
    Expr value = like->arguments[0];
    make_comparable(value, limit);
    return assemble({.kind = Kind::compare, .type = like->type, .arguments = {value, limit}, .comparison = comparison});
  };
  return {bound(Comparison::greater_or_equal, low), bound(Comparison::less, constant(Value(prefix), {TypeId::text}))};
}

}  // namespace

class Optimizer::AccessChoice {
 public:
  AccessChoice(Optimizer& optimizer, const Plan& plan, const core::RelationProfile& profile,
               RequiredProperties required)
      : optimizer_(optimizer),
        estimator_(optimizer.estimator_),
        plan_(plan),
        node_(*plan.as<Scan>()),
        profile_(profile),
        records_(static_cast<double>(profile.records)),
        own_(ids_of(plan.columns)),
        required_(std::move(required)) {
    for (const Expr& condition : required_.conditions) add_condition(condition);
  }

  PlanPointer choose() {
    const Choice best = best_choice();
    if (best.is_single) return build(best);
    if (const PlanPointer listed = by_list(best);
        listed && (listed->cost < best.cost || (best.tests.empty() && listed->rows <= few_rows)))
      return listed;
    if (const PlanPointer several = best.rows > few_rows ? by_branches() : nullptr;
        several && several->cost < best.cost)
      return several;
    // If no path serves the outer values, filtered() may hash the rest once.
    RequiredProperties local = required_;
    const Exprs outer =
        take_if(local.conditions, [&](const Expr& part) { return is_correlated(part) && is_equality(part); });
    const bool is_served =
        std::ranges::any_of(best.tests, [&](std::size_t test) { return is_correlated(tested_[test]); });
    if (outer.empty() || is_served || best.rows <= few_rows) return build(best);
    local = {local.conditions, required_.columns_with_conditions()};
    Exprs others = take_if(local.conditions, [&](const Expr& part) { return is_correlated(part); });
    others.insert(others.end(), outer.begin(), outer.end());
    return optimizer_.filtered(AccessChoice(optimizer_, plan_, profile_, local).choose(), others);
  }

 private:
  struct Choice {
    const core::AccessPath* path = nullptr;
    std::vector<std::size_t> tests;  ///< Those that the path serves.
    std::optional<Direction> order;  ///< The way to go, if that gives the demanded order.
    bool is_single = false;
    double rows = 0;  ///< That it reads.
    double cost = 0;
  };

  bool is_correlated(const Expr& condition) const { return !std::ranges::includes(own_, references({condition})); }

  std::size_t position(const Expr& value) const {
    return is_column(value) && own_.contains(value->column) ? node_.positions[position_of(plan_.columns, value->column)]
                                                            : Scan::surrogate_position;
  }

  bool is_indexed(const Expr& value) const {
    return std::ranges::any_of(profile_.paths, [&](const core::AccessPath& path) {
      return std::ranges::count(path.columns, position(value)) > 0;
    });
  }

  // A test's value is worked out before any record is read, so it must be one that cannot fail just for that.
  void add_condition(const Expr& condition) {
    for (int side = 0; side < 2 && condition->kind == Kind::compare && !condition->is_volatile; ++side) {
      const std::size_t column = position(condition->arguments[side]);
      const Expr& value = condition->arguments[1 - side];
      if (column == Scan::surrogate_position || uses_any(value, own_) || is_doomed(value)) continue;
      tests_.push_back({column, side == 0 ? condition->comparison : mirrored(condition->comparison), value});
      return tested_.push_back(condition);
    }
    if (condition->kind == Kind::call && condition->function->name == "like" && is_indexed(condition->arguments[0]))
      std::ranges::for_each(prefix_range(condition), [&](const Expr& bound) { add_condition(bound); });
    rest_.push_back(condition);
  }

  Choice match(const core::AccessPath& path) const {
    Choice choice{&path};
    const auto use = [&](std::size_t column, Comparison one, Comparison other) {
      const auto found = std::ranges::find_if(tests_, [&](const ColumnTest& test) {
        return test.position == column && (test.comparison == one || test.comparison == other);
      });
      if (found != tests_.end()) choice.tests.push_back(found - tests_.begin());
      return found != tests_.end();
    };
    std::size_t equal = 0;
    while (equal < path.columns.size() && use(path.columns[equal], Comparison::equal, Comparison::equal)) ++equal;
    choice.is_single = path.unique && equal == path.columns.size();
    choice.order = choice.is_single ? Direction::forward : direction_for(path, equal);
    if (equal == path.columns.size()) return choice;
    if (path.set) return equal >= path.least_columns ? choice : Choice{&path};
    use(path.columns[equal], Comparison::greater, Comparison::greater_or_equal);
    use(path.columns[equal], Comparison::less, Comparison::less_or_equal);
    return choice;
  }

  std::optional<Direction> direction_for(const core::AccessPath& path, std::size_t equal) const {
    if (required_.order.empty() || path.descending.empty()) return std::nullopt;
    std::optional<bool> is_reversed;
    std::size_t next = equal;
    for (const SortKey& key : required_.order) {
      const std::size_t column = position(query::column({key.column}));
      if (std::ranges::count(std::span(path.columns).first(equal), column) > 0) continue;
      if (next == path.columns.size() || path.columns[next] != column || key.nulls_first != key.descending)
        return std::nullopt;
      const bool reverses = key.descending != path.descending[next++];
      if (std::exchange(is_reversed, reverses).value_or(reverses) != reverses) return std::nullopt;
    }
    return is_reversed.value_or(false) ? Direction::backward : Direction::forward;
  }

  double rows_read(const Choice& choice) {
    Exprs served;
    for (const std::size_t test : choice.tests) served.push_back(tested_[test]);
    const bool is_set_of_any_owner = choice.path->set && served.size() == choice.path->columns.size() &&
                                     std::ranges::any_of(served, [&](const Expr& part) { return is_correlated(part); });
    return is_set_of_any_owner ? choice.path->records_per_value : records_ * estimator_.selectivity(served);
  }

  double share_for_columns(double each) const {
    if (!profile_.is_transposed) return 1;
    const ColumnSet used = required_.columns_with_conditions();
    return each *
           (1 + static_cast<double>(std::ranges::count_if(own_, [&](ColumnId id) { return used.contains(id); })));
  }

  Choice best_choice() {
    std::vector<Choice> choices;
    for (const core::AccessPath& path : profile_.paths) {
      Choice choice = match(path);
      if (choice.is_single)
        return {&path,
                choice.tests,
                choice.order,
                true,
                1,
                costs::search + costs::fetch * (share_for_columns(costs::column_fetched) - 1)};
      if (!choice.tests.empty() || choice.order) choices.push_back(std::move(choice));
    }
    estimator_.uses_statistics |= records_ > few_rows && !choices.empty() && !required_.conditions.empty();
    const double given = records_ * estimator_.selectivity(required_.conditions);
    Choice best{.rows = records_, .cost = records_ * share_for_columns(costs::column_scanned)};
    double least = required_.final_cost(given, best.cost, 0, required_.order.empty());
    for (Choice& choice : choices) {
      choice.rows = rows_read(choice);
      const double start =
          costs::search + (choice.path->index_type == schema::list_index ? costs::listed * records_ : 0);
      const bool is_by_identifier = !choice.path->set && choice.path->key == 0;
      choice.cost = start + (is_by_identifier ? costs::fetch_in_order : costs::fetch) *
                                share_for_columns(costs::column_fetched) * choice.rows;
      const double cost = required_.final_cost(given, choice.cost, start, required_.order.empty() || choice.order);
      const bool beats_scan = best.path == nullptr && !choice.tests.empty() && choice.rows <= few_rows;
      if (cost >= least && !beats_scan) continue;
      best = choice;
      least = cost;
    }
    return best;
  }

  PlanPointer build(const Choice& choice) {
    Scan chosen{node_.relation, node_.name, {}, node_.intent, tests_};
    if (choice.path != nullptr) chosen.path = *choice.path;
    chosen.search_tests = choice.tests;
    chosen.direction = choice.order.value_or(Direction::forward);
    const ColumnSet wanted = RequiredProperties{rest_, required_.columns}.columns_with_conditions();
    std::vector<PlanColumn> columns;
    for (std::size_t i = 0; i < plan_.columns.size(); ++i) {
      if (!wanted.contains(plan_.columns[i].id)) continue;
      columns.push_back(plan_.columns[i]);
      chosen.positions.push_back(node_.positions[i]);
    }
    const auto rows_for = [&](const Exprs& conditions) {
      return choice.is_single ? 1 : std::min(choice.rows, records_ * estimator_.selectivity(conditions));
    };
    const SortKeys order = choice.order ? required_.order : SortKeys();
    const PlanPointer scan = assemble(Plan{std::move(chosen), {}, columns, rows_for(tested_), choice.cost, order});
    if (rest_.empty()) return scan;
    if (std::ranges::any_of(rest_, [&](const Expr& part) { return is_correlated(part); }))
      return optimizer_.filtered(scan, rest_);
    return estimated(Filter{all_of(rest_)}, {scan}, columns, rows_for(required_.conditions), order);
  }

  /// A search for each item of an IN list, if that lets a path serve more columns.
  PlanPointer by_list(const Choice& plain) {
    const auto list = std::ranges::find_if(required_.conditions, [&](const Expr& condition) {
      return condition->kind == Kind::in_list && is_indexed(condition->arguments.front());
    });
    if (list == required_.conditions.end()) return nullptr;
    const Expr& operand = (*list)->arguments.front();
    ValuesBuilder builder;
    for (const Expr& item : std::span((*list)->arguments).subspan(1))
      builder.add({constant(item->constant, operand->type)});
    const PlanPointer items = optimizer_.optimize(builder.finish());
    RequiredProperties each{required_.conditions, required_.columns};
    each.conditions[list - required_.conditions.begin()] =
        compare(Comparison::equal, operand, column(items->columns.front()));
    AccessChoice inner(optimizer_, plan_, profile_, std::move(each));
    const Choice choice = inner.best_choice();
    const auto uses_item = [&](std::size_t test) { return uses_any(inner.tested_[test], ids_of(items->columns)); };
    if (std::ranges::none_of(choice.tests, uses_item) || items->rows * choice.rows > std::max(plain.rows, few_rows))
      return nullptr;
    const PlanPointer search = inner.build(choice);
    return assemble(Plan{Join{.condition = truth(true), .method = JoinMethod::lookup},
                         {items, search},
                         search->columns,
                         items->rows * search->rows,
                         items->rows * search->cost});
  }

  /// A search for each branch of an OR, if all have a path. Each leaves out what an earlier one has found.
  PlanPointer by_branches() {
    const auto either = std::ranges::find_if(required_.conditions, [](const Expr& condition) {
      return condition->kind == Kind::any_of && condition->arguments.size() <= most_branches &&
             !condition->is_volatile && !has_subquery(condition);
    });
    if (either == required_.conditions.end()) return nullptr;
    std::vector<PlanColumn> kept = plan_.columns;
    std::erase_if(kept, [&](const PlanColumn& column) { return !required_.columns.contains(column.id); });
    Exprs others = required_.conditions;
    others.erase(others.begin() + (either - required_.conditions.begin()));
    std::vector<PlanPointer> parts;
    double rows = 0;
    for (const Expr& branch : (*either)->arguments) {
      RequiredProperties each{conjuncts(branch), required_.columns};
      each.conditions.insert(each.conditions.end(), others.begin(), others.end());
      AccessChoice inner(optimizer_, plan_, profile_, std::move(each));
      const Choice choice = inner.best_choice();
      if (choice.tests.empty()) return nullptr;
      const PlanPointer search = inner.build(choice);
      parts.push_back(estimated(Project{columns(kept)}, {search}, kept, search->rows));
      rows += search->rows;
      others.push_back(negation(coalesce({branch, truth(false)})));
    }
    return estimated(SetOperation{}, std::move(parts), kept, rows);
  }

  Optimizer& optimizer_;
  Estimator& estimator_;
  const Plan& plan_;
  const Scan& node_;
  const core::RelationProfile& profile_;
  double records_;
  ColumnSet own_;
  RequiredProperties required_;
  std::vector<ColumnTest> tests_;
  Exprs tested_;  ///< The condition that each test stands for.
  Exprs rest_;
};

// A record counts as read only once it has passed the conditions, so that triggers do not depend on the path.
PlanPointer Optimizer::triggering_scan(Scan node, std::vector<PlanColumn> columns, RequiredProperties required) {
  static const Function note{.name = "fire read triggers", .effect = [](core::Session& session, const Row& arguments) {
                               std::vector<schema::ViewId> views;
                               for (const Value& view : std::span(arguments).subspan(2))
                                 views.push_back(static_cast<schema::ViewId>(view.integer()));
                               session.note_read(
                                   session.surrogate(static_cast<schema::RelationId>(arguments[0].integer()),
                                                     static_cast<storage::EffectiveKey>(arguments[1].integer())),
                                   views);
                               return Value::boolean(true);
                             }};
  if (std::ranges::count(node.positions, Scan::surrogate_position) == 0) {
    node.positions.push_back(Scan::surrogate_position);
    columns.push_back(PlanColumn::fresh({TypeId::bigint}));
  }
  Exprs arguments{constant(static_cast<std::int64_t>(node.relation)), column(columns.back())};
  for (const schema::ViewId view : node.intent.view_chain.views)
    arguments.push_back(constant(static_cast<std::int64_t>(view)));
  required.columns.insert(columns.back().id);
  node.intent.is_retrieval = false;
  const PlanPointer rows = rewrite(assemble(Plan{std::move(node), {}, std::move(columns)}), required);
  const Expr noting = assemble({.kind = Expression::Kind::call,
                                .type = {TypeId::boolean},
                                .arguments = std::move(arguments),
                                .function = &note});
  return estimated(Filter{noting}, {rows}, rows->columns, rows->rows, rows->order);
}

PlanPointer Optimizer::rewrite(const Scan& node, const PlanPointer& plan, const RequiredProperties& required) {
  if (fires_triggers(session_, node)) return triggering_scan(node, plan->columns, required);
  const core::RelationProfile profile = core::Cursor::profile(session_, node.relation, node.intent);
  estimator_.note(node, plan->columns, profile);
  return AccessChoice(*this, *plan, profile, required).choose();
}

}  // namespace preci::query
