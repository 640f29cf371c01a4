#include "query/explain/algebra_form.h"

#include "base/support/text.h"
#include "query/aggregates/aggregates.h"
#include "query/explain/algebra_values.h"
#include "query/plan/expression_walk.h"
#include "query/plan/padding.h"

namespace preci::query {
namespace {

constexpr std::size_t max_text_bytes = 1U << 20;

/// Some of the expression. It may have more attributes than its plan has columns: a projection only changes how
/// columns are written, until something needs them to be just so.
struct Subexpression {
  std::string text;
  bool is_exact = false;                ///< Whether its attributes are the plan's columns, in order.
  bool has_stored_expressions = false;  ///< Whether some columns are written as expressions.
  bool is_sorted = false;
  Exprs correlated;  ///< Conditions that use an enclosing join's other side, and so belong to that join.

  std::string operand() const { return '(' + text + ')'; }
  std::string side() const { return text.find(' ') == text.npos ? text : operand(); }
  void apply(const std::string& operation) { text = operation + ' ' + operand(); }
};

/// A cast to a wider type leaves a column bare, so it shows only as a difference between a node and its inputs.
void require_no_hidden_casts(const Plan& plan) {
  for (const PlanPointer& input : plan.inputs) {
    const auto check = [&](const Expr& part) -> Expr {
      const std::size_t position = position_of(input->columns, part->column);
      if (position < input->columns.size()) require_same_showing(input->columns[position].type, part->type);
      return nullptr;
    };
    for (const Expr& expression : plan.expressions()) transform(expression, check);
    for (std::size_t i = 0; plan.as<SetOperation>() != nullptr && i < plan.columns.size(); ++i)
      require_same_showing(input->columns[i].type, plan.columns[i].type);
  }
}

class FormWriter {
 public:
  explicit FormWriter(const schema::GlobalSchema& global) : global_(global) {}

  std::string write(const Plan& root) {
    Subexpression part = describe(root, true);
    make_exact(part, root);
    return part.text;
  }

 private:
  /// Only where `keeps_order` does a sort show, since elsewhere it is a means.
  Subexpression describe(const Plan& plan, bool keeps_order) {
    require_no_hidden_casts(plan);
    const bool passes_order = plan.as<Project>() != nullptr || plan.as<Filter>() != nullptr;
    std::vector<Subexpression> inputs;
    for (const PlanPointer& input : plan.inputs)
      inputs.push_back(describe(*input, (keeps_order && passes_order) || plan.as<Limit>() != nullptr));
    Subexpression part = std::visit([&](const auto& node) { return describe(node, plan, inputs); }, plan.node);
    const auto* sort = plan.as<Sort>();
    const SortKeys& order = sort != nullptr ? sort->keys : plan.order;
    if (keeps_order && !order.empty() && (sort != nullptr || !part.is_sorted)) put_in_order(part, order);
    if (part.text.size() > max_text_bytes) fail_no_algebra("its size");
    return part;
  }

  std::string value(const Expr& expression) const { return algebra_value(expression, columns_); }
  std::string conjunction(const Exprs& conditions) const { return value(all_of(conditions)); }
  std::string fresh_name(ColumnId id) { return columns_[id] = fmt::format("c{}", ++names_); }

  void put_in_order(Subexpression& part, const SortKeys& order) {
    std::vector<std::string> keys;
    for (const SortKey& key : order) {
      if (!columns_.contains(key.column)) break;
      const std::string& text = columns_.at(key.column);
      if (key.nulls_first != key.descending)
        keys.push_back(fmt::format("({}) {} null", text, key.nulls_first ? "≠" : "="));
      keys.push_back(text + (key.descending ? " desc" : ""));
    }
    if (!keys.empty()) part.apply("τ " + base::join(keys, ", "));
    part.is_sorted = true;
  }

  /// Each value as an item of π or γ. It gets a name unless it is an attribute that has not come yet.
  std::vector<std::string> items(const Exprs& values, std::span<const PlanColumn> results) {
    std::vector<std::string> texts;
    for (const Expr& next : values) texts.push_back(value(next));
    std::set<std::string> seen;
    for (std::size_t i = 0; i < texts.size(); ++i) {
      const bool is_attribute = attributes_.contains(texts[i]) && seen.insert(texts[i]).second;
      if (is_attribute) {
        columns_[results[i].id] = texts[i];
      } else {
        texts[i] += " → " + *attributes_.insert(fresh_name(results[i].id)).first;
      }
    }
    return texts;
  }

  void make_exact(Subexpression& part, const Plan& plan) {
    if (!part.correlated.empty()) fail_no_algebra("a correlated subquery");
    if (part.is_exact) return;
    const std::vector<std::string> texts = items(columns(plan.columns), plan.columns);
    part.apply("π " + (texts.empty() ? fmt::format("1 → c{}", ++names_) : base::join(texts, ", ")));
    part.is_exact = true;
    part.has_stored_expressions = false;
  }

  void select(Subexpression& part, const Exprs& conditions, const Plan& plan) const {
    const ColumnSet outer(plan.outer_columns.begin(), plan.outer_columns.end());
    Exprs own;
    for (const Expr& condition : conditions) (uses_any(condition, outer) ? part.correlated : own).push_back(condition);
    if (!own.empty()) part.apply("σ " + conjunction(own));
  }

  Subexpression describe(const Scan& node, const Plan& plan, std::span<Subexpression>) {
    const schema::Relation& relation = global_.relation(node.relation);
    std::string alias = node.name;
    for (int number = 2; !aliases_.insert(alias).second; ++number) alias = fmt::format("{}{}", node.name, number);
    const auto name = [&](ColumnId id, std::size_t position) {
      if (position == Scan::surrogate_position) fail_no_algebra("its locks");
      attributes_.insert(columns_[id] = algebra_name(alias) + '.' + algebra_name(relation.attributes[position].name));
    };
    for (std::size_t i = 0; i < plan.columns.size(); ++i) name(plan.columns[i].id, node.positions[i]);
    Exprs tests;
    for (const ColumnTest& test : node.tests) {
      const PlanColumn tested = PlanColumn::fresh(relation.attributes[test.position].type);
      name(tested.id, test.position);
      tests.push_back(assemble(Expression{.kind = Expression::Kind::compare,
                                          .type = {TypeId::boolean},
                                          .arguments = {column(tested), test.value},
                                          .comparison = test.comparison}));
    }
    Subexpression part{algebra_name(node.name)};
    if (alias != node.name) part.apply("ρ " + algebra_name(alias));
    select(part, tests, plan);
    return part;
  }

  Subexpression describe(const Values& node, const Plan& plan, std::span<Subexpression>) {
    std::vector<std::string> heading;
    for (const PlanColumn& next : plan.columns) {
      const std::string_view type = next.type.family() == Family::number ? "number"
                                    : next.type.is_text()                ? "string"
                                    : next.type.id == TypeId::date       ? "date"
                                    : next.type.id == TypeId::boolean    ? "boolean"
                                                                         : "";
      if (type.empty()) fail_no_algebra(fmt::format("a list of values of type {}", next.type.name()));
      heading.push_back(fmt::format("{}:{}", *attributes_.insert(fresh_name(next.id)).first, type));
    }
    std::string text = '{' + (heading.empty() ? fmt::format("c{}:number", ++names_) : base::join(heading, ", "));
    for (const Batch& batch : *node.batches) {
      for (std::size_t row = 0; row < batch.rows && text.size() <= max_text_bytes; ++row) {
        const Row values = batch.row(row);
        std::vector<std::string> texts;
        for (std::size_t i = 0; i < plan.columns.size(); ++i)
          texts.push_back(algebra_literal(values[node.positions[i]], plan.columns[i].type));
        text += '\n' + (texts.empty() ? "1" : base::join(texts, ", "));
      }
    }
    return {.text = text + '}', .is_exact = true};
  }

  Subexpression describe(const Shared& node, const Plan& plan, std::span<Subexpression>) {
    Subexpression part = describe(*node.result->plan, false);
    for (std::size_t i = 0; i < plan.columns.size(); ++i)
      columns_[plan.columns[i].id] = columns_.at(node.result->plan->columns[i].id);
    return part;
  }

  Subexpression describe(const Filter& node, const Plan& plan, std::span<Subexpression> inputs) const {
    select(inputs[0], conjuncts(node.condition), plan);
    return inputs[0];
  }

  Subexpression describe(const Project& node, const Plan& plan, std::span<Subexpression> inputs) {
    const ColumnSet outer(plan.outer_columns.begin(), plan.outer_columns.end());
    for (std::size_t i = 0; i < plan.columns.size(); ++i) {
      const Expr& next = node.expressions[i];
      if (uses_any(next, outer) || next->is_volatile)
        fail_no_algebra(next->is_volatile ? "a function with effects" : "a correlated subquery");
      const std::string text = value(next);
      const bool is_column = next->kind == Expression::Kind::column;
      columns_[plan.columns[i].id] = is_column || text.find(' ') == text.npos ? text : '(' + text + ')';
      inputs[0].has_stored_expressions |= !is_column;
    }
    inputs[0].is_exact = false;
    return inputs[0];
  }

  Subexpression describe(const Join& node, const Plan& plan, std::span<Subexpression> inputs) {
    constexpr std::string_view signs[] = {"⋈", "⟕", "⟗", "⋉", "▷"};
    // Where an outer join finds no partner, a stored expression must give NULL too.
    for (std::size_t side = 0; side < 2; ++side) {
      const bool may_be_missing = node.kind == JoinKind::full || (node.kind == JoinKind::left && side == 1);
      if (may_be_missing && inputs[side].has_stored_expressions) make_exact(inputs[side], *plan.inputs[side]);
    }
    Exprs conditions = conjuncts(node.condition);
    for (std::size_t i = 0; i < node.left_keys.size(); ++i)
      conditions.push_back(compare(Comparison::equal, node.left_keys[i], node.right_keys[i]));
    conditions.insert(conditions.end(), inputs[1].correlated.begin(), inputs[1].correlated.end());
    Subexpression part{.has_stored_expressions = inputs[0].has_stored_expressions || inputs[1].has_stored_expressions,
                       .correlated = inputs[0].correlated};
    const ColumnSet outer(plan.outer_columns.begin(), plan.outer_columns.end());
    const auto own_end =
        std::ranges::stable_partition(conditions, [&](const Expr& next) { return !uses_any(next, outer); }).begin();
    if (node.kind != JoinKind::inner && own_end != conditions.end()) fail_no_algebra("a correlated subquery");
    part.correlated.insert(part.correlated.end(), own_end, conditions.end());
    conditions.erase(own_end, conditions.end());
    const bool is_product = node.kind == JoinKind::inner && conditions.empty();
    // A condition that is one name could be taken for a relation.
    const std::string condition = conjunction(conditions);
    part.text = fmt::format("{} {} {}", inputs[0].side(),
                            is_product ? "⨯"
                                       : fmt::format("{} {}{}", signs[static_cast<int>(node.kind)], condition,
                                                     condition.find(' ') == condition.npos ? " = true" : ""),
                            inputs[1].side());
    return part;
  }

  Subexpression describe(const Aggregate& node, const Plan& plan, std::span<Subexpression> inputs) {
    Subexpression& part = inputs[0];
    if (!plan.outer_columns.empty()) fail_no_algebra("a correlated subquery");
    std::vector<std::string> calls;
    for (const AggregateCall& call : node.calls) {
      if (!call.order.empty() || call.arguments.size() != 1 || call.arguments[0]->type == padded_type)
        fail_no_algebra(fmt::format("this use of {}", call.function->name));
      const Expr argument = call.filter
                                ? choice({call.filter}, {call.arguments[0], constant({}, call.arguments[0]->type)})
                                : call.arguments[0];
      const bool counts_rows =
          call.function->name == "count" && argument->constant == Value::boolean(true) && !call.distinct;
      calls.push_back(fmt::format("{}({}{})", call.function->name.substr(0, call.function->name.find(' ')),
                                  call.distinct ? "distinct " : "", counts_rows ? "*" : value(argument)));
    }
    const std::string groups = base::join(items(node.groups, plan.columns), ", ");
    for (std::size_t i = 0; i < calls.size(); ++i)
      calls[i] += " → " + *attributes_.insert(fresh_name(plan.columns[node.groups.size() + i].id)).first;
    if (calls.empty() && groups.empty()) calls.push_back(fmt::format("count(*) → c{}", ++names_));
    part.apply(calls.empty() ? "δ π " + groups
                             : fmt::format("γ {}{}{}", groups, groups.empty() ? "" : "; ", base::join(calls, ", ")));
    return {.text = part.text, .is_exact = true};
  }

  Subexpression describe(const SetOperation& node, const Plan& plan, std::span<Subexpression> inputs) {
    constexpr std::string_view signs[] = {" ∪ ", " ∩ ", " - "};
    std::vector<std::string> sides;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      make_exact(inputs[i], *plan.inputs[i]);
      sides.push_back(inputs[i].side());
    }
    for (std::size_t i = 0; i < plan.columns.size(); ++i)
      columns_[plan.columns[i].id] = columns_.at(plan.inputs[0]->columns[i].id);
    return {.text = base::join(sides, signs[static_cast<int>(node.kind)]), .is_exact = true};
  }

  static Subexpression describe(const Limit& node, const Plan& plan, std::span<Subexpression> inputs) {
    if (node.is_barrier) return inputs.front();
    if (!plan.outer_columns.empty()) fail_no_algebra("a correlated subquery");
    std::vector<std::string> bounds;
    if (node.offset > 0) bounds.push_back(fmt::format("rownum() > {}", node.offset));
    if (node.count <= INT64_MAX) bounds.push_back(fmt::format("rownum() ≤ {}", node.offset + node.count));
    if (!bounds.empty()) inputs[0].apply("σ " + base::join(bounds, " and "));
    return inputs[0];
  }

  static Subexpression describe(const Sort&, const Plan&, std::span<Subexpression> inputs) { return inputs[0]; }
  static Subexpression describe(const Unnest&, const Plan&, std::span<Subexpression>) { fail_no_algebra("an array"); }
  static Subexpression describe(const Series&, const Plan&, std::span<Subexpression>) { fail_no_algebra("a series"); }
  static Subexpression describe(const Recursion&, const Plan&, std::span<Subexpression>) {
    fail_no_algebra("recursion");
  }
  static Subexpression describe(const WorkTable&, const Plan&, std::span<Subexpression>) {
    fail_no_algebra("recursion");
  }
  static Subexpression describe(const Window&, const Plan&, std::span<Subexpression>) {
    fail_no_algebra("a window function");
  }
  static Subexpression describe(const Lock&, const Plan&, std::span<Subexpression>) { fail_no_algebra("its locks"); }

  /// The divisor's attributes are renamed to those of the dividend that they match.
  Subexpression describe(const Divide&, const Plan& plan, std::span<Subexpression> inputs) {
    std::array<std::vector<std::string>, 2> lists;
    const std::size_t kept = plan.columns.size();
    for (std::size_t i = 0; i < plan.inputs[0]->columns.size(); ++i) {
      const std::string name = fmt::format("c{}", ++names_);
      lists[0].push_back(columns_.at(plan.inputs[0]->columns[i].id) + " → " + name);
      if (i < kept) {
        attributes_.insert(columns_[plan.columns[i].id] = name);
      } else {
        lists[1].push_back(columns_.at(plan.inputs[1]->columns[i - kept].id) + " → " + name);
      }
    }
    for (std::size_t side = 0; side < 2; ++side) inputs[side].apply("π " + base::join(lists[side], ", "));
    return {.text = inputs[0].side() + " ÷ " + inputs[1].side(), .is_exact = true};
  }

  const schema::GlobalSchema& global_;
  ColumnTexts columns_;
  std::set<std::string> attributes_;  ///< The texts that are names, and no stored expressions.
  std::set<std::string> aliases_;
  std::size_t names_ = 0;
};

}  // namespace

std::vector<std::string> algebra_form(const schema::GlobalSchema& global, const Plan& plan) {
  return {"bags on", FormWriter(global).write(plan)};
}

}  // namespace preci::query
