#include "query/explain/explain.h"

#include <cmath>

#include "base/support/text.h"
#include "query/aggregates/window_functions.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"

namespace preci::query {
namespace {

using Kind = Expression::Kind;

constexpr std::size_t most_listed = 8;
constexpr std::size_t longest_name_bytes = 120;

/// Puts expressions into words. A computed column goes by the expression that made it.
class ExpressionPrinter {
 public:
  void name(ColumnId id, std::string text) {
    names_.emplace(id, text.size() > longest_name_bytes ? abbreviate(text) : std::move(text));
  }

  std::string of(ColumnId id) const { return names_.contains(id) ? names_.at(id) : "?"; }
  std::string of(const SortKey& key) const { return of(key.column) + (key.descending ? " desc" : ""); }

  template <class Items>
  std::string list(const Items& items, std::string_view separator = ", ") const {
    std::vector<std::string> words;
    for (const auto& item : items) {
      words.push_back(words.size() < most_listed ? of(item) : "...");
      if (words.size() > most_listed) break;
    }
    return base::join(words, separator);
  }

  std::string of(const Expr& value) const {
    const std::span arguments(value->arguments);
    switch (value->kind) {
      case Kind::constant: return literal(*value);
      case Kind::parameter: return fmt::format("${}", value->parameter + 1);
      case Kind::column: return of(value->column);
      case Kind::call: return call(value->function->name, arguments);
      case Kind::cast: return fmt::format("{}::{}", of(arguments[0]), value->type.short_name());
      case Kind::compare: return comparison(of(arguments[0]), value->comparison, arguments[1]);
      case Kind::all_of: return list(arguments, " and ");
      case Kind::any_of: return '(' + list(arguments, " or ") + ')';
      case Kind::negation: return "not (" + of(arguments[0]) + ')';
      case Kind::is_null: return of(arguments[0]) + " is null";
      case Kind::choice: return call("case", arguments);
      case Kind::coalesce: return call("coalesce", arguments);
      case Kind::in_list: return fmt::format("{} in ({})", of(arguments[0]), list(arguments.subspan(1)));
      case Kind::let: return of(substitute(arguments[1], {{value->column, arguments[0]->type}}, {arguments[0]}));
      case Kind::scalar_subquery: return "(subquery)";
      case Kind::array_subquery: return "array(subquery)";
      case Kind::exists: return "exists (subquery)";
      case Kind::any_subquery: return fmt::format("{} {} any (subquery)", list(arguments), sign(value->comparison));
    }
    PRECI_UNREACHABLE();
  }

  std::string comparison(const std::string& left, Comparison comparison, const Expr& right) const {
    return fmt::format("{} {} {}", left, sign(comparison), of(right));
  }

  std::string call(std::string_view name, std::span<const Expr> arguments) const {
    if (name == "count" && arguments.size() == 1 && arguments[0]->constant == Value::boolean(true)) return "count(*)";
    if (is_letter(name.front()) || arguments.size() != 2) return fmt::format("{}({})", name, list(arguments));
    return '(' + list(arguments, fmt::format(" {} ", name)) + ')';
  }

 private:
  static std::string_view sign(Comparison comparison) {
    constexpr std::string_view signs[] = {"=", "<>", "<", "<=", ">", ">="};
    return *std::ranges::find(signs, comparison, comparison_for);
  }

  static std::string literal(const Expression& value) {
    if (value.constant.is_null()) return "null";
    if (value.type.id == TypeId::boolean) return value.constant.integer() != 0 ? "true" : "false";
    const std::string text = visible(abbreviate(format_value(value.constant, value.type.unlimited())));
    return value.type.family() == Family::number ? text : quote(text, '\'');
  }

  std::map<ColumnId, std::string> names_;
};

std::string figures(const Plan& plan, const ExplainOptions& options) {
  std::string text =
      options.shows_estimates ? fmt::format("  (rows={:.0f} cost={:.0f})", std::ceil(plan.rows), plan.cost) : "";
  if (options.measures == nullptr) return text;
  const auto found = options.measures->find(&plan);
  if (found == options.measures->end() || found->second.runs == 0) return text + "  (never run)";
  const Measure& measure = found->second;
  text += fmt::format("  (actual rows={} runs={}", measure.rows, measure.runs);
  if (options.shows_times)
    text += fmt::format(" time={:.3f} ms", std::chrono::duration<double, std::milli>(measure.time).count());
  if (options.shows_pages) text += fmt::format(" pages={} read={}", measure.pages, measure.misses);
  return text + (measure.has_spilled ? " spilled)" : ")");
}

class Explainer {
 public:
  Explainer(const schema::GlobalSchema& global, const Plan& root) : global_(global) {
    for_each_node(root, [&](const Plan& plan) { scans_ += plan.as<Scan>() != nullptr ? 1 : 0; });
    describe(root, 0);
  }

  std::vector<PlanLine> lines;

 private:
  // A node's line is written after its inputs', whose columns it names.
  void describe(const Plan& plan, std::size_t depth) {
    const std::size_t line = lines.size();
    lines.emplace_back();
    for (const PlanPointer& input : plan.inputs) describe(*input, depth + 1);
    if (const auto* shared = plan.as<Shared>(); shared != nullptr && shown_.insert(shared->result.get()).second)
      describe(*shared->result->plan, depth + 1);
    lines[line] = {depth, std::visit([&](const auto& node) { return title(node, plan); }, plan.node), &plan};
    for (const Expr& expression : plan.expressions()) {
      for_each_subquery(*expression, [&](const Expression& part) {
        lines.push_back({depth + 1, part.outer_columns.empty() ? "Subquery, run once" : "Subquery"});
        describe(*part.subquery, depth + 2);
      });
    }
  }

  void name_columns(const Plan& plan, const Plan& source) {
    for (std::size_t i = 0; i < plan.columns.size(); ++i)
      words_.name(plan.columns[i].id, words_.of(source.columns[i].id));
  }

  std::string number_columns(const Plan& plan, std::string title) {
    for (std::size_t i = 0; i < plan.columns.size(); ++i)
      words_.name(plan.columns[i].id, fmt::format("column{}", i + 1));
    return title;
  }

  static std::string way_in(const Scan& node) {
    const core::AccessPath& path = *node.path;
    const bool is_whole = node.search_tests.size() == path.columns.size() &&
                          node.tests[node.search_tests.back()].comparison == Comparison::equal;
    const std::string_view kind = path.set                                     ? "set"
                                  : path.is_hashed && is_whole                 ? "surrogate hashing of"
                                  : path.index_type == schema::hash_tree_index ? "hash tree"
                                  : path.index_type == schema::list_index      ? "list"
                                                                               : "index";
    return fmt::format(" by {} {}{}", kind, path.name, node.direction == Direction::backward ? ", backwards" : "");
  }

  std::string title(const Scan& node, const Plan& plan) {
    const auto earlier = node.intent.reader != nullptr ? node.intent.reader->dictionary() : nullptr;
    const schema::Relation& relation = (earlier ? earlier->global : global_).relation(node.relation);
    const auto name = [&](std::size_t position) {
      return position == Scan::surrogate_position ? "surrogate" : relation.attributes[position].name;
    };
    for (std::size_t i = 0; i < plan.columns.size(); ++i)
      words_.name(plan.columns[i].id, (scans_ > 1 ? node.name + '.' : "") + name(node.positions[i]));
    std::vector<std::string> tests;
    for (const ColumnTest& test : node.tests)
      tests.push_back(words_.comparison(name(test.position), test.comparison, test.value));
    return fmt::format("{} {}{}{}{}", node.search_tests.empty() ? "Scan" : "Search", node.name,
                       node.path ? way_in(node) : "", tests.empty() ? "" : ": ", base::join(tests, " and "));
  }

  std::string title(const Join& node, const Plan& plan) {
    constexpr std::string_view kinds[] = {"", " left", " full", " semi", " anti"};
    const Plan* right = plan.inputs[1].get();
    while (right->inputs.size() == 1) right = right->inputs.front().get();
    const auto* scan = right->as<Scan>();
    const bool follows_set = scan != nullptr && scan->path && scan->path->set;
    std::string_view method = node.left_keys.empty() ? "Nested loop" : "Hash";
    if (node.method == JoinMethod::merge) method = "Merge";
    if (node.method == JoinMethod::lookup) method = follows_set ? "Set-following" : "Lookup";
    std::vector<std::string> tests;
    for (std::size_t i = 0; i < node.left_keys.size(); ++i)
      tests.push_back(words_.comparison(words_.of(node.left_keys[i]), Comparison::equal, node.right_keys[i]));
    if (!conjuncts(node.condition).empty()) tests.push_back(words_.of(node.condition));
    const bool is_kept =
        node.method == JoinMethod::hash && !plan.outer_columns.empty() && plan.inputs[1]->outer_columns.empty();
    return fmt::format("{}{} join{}{}{}", method, kinds[static_cast<int>(node.kind)], is_kept ? ", built once" : "",
                       tests.empty() ? "" : ": ", base::join(tests, " and "));
  }

  std::string title(const Aggregate& node, const Plan& plan) {
    for (std::size_t i = 0; i < plan.columns.size(); ++i) {
      const AggregateCall* call = i < node.groups.size() ? nullptr : &node.calls[i - node.groups.size()];
      words_.name(plan.columns[i].id,
                  call == nullptr ? words_.of(node.groups[i]) : words_.call(call->function->name, call->arguments));
    }
    return (node.calls.empty() ? "Distinct" : "Aggregate") +
           (node.groups.empty() ? "" : " by " + words_.list(node.groups));
  }

  std::string title(const Window& node, const Plan& plan) {
    for (std::size_t i = 0; i < node.calls.size(); ++i) {
      const WindowCall& next = node.calls[i];
      words_.name(
          plan.columns[plan.columns.size() - node.calls.size() + i].id,
          words_.call(next.function != nullptr ? next.function->name : next.call.function->name, next.call.arguments));
    }
    return "Window" + (node.partition.empty() ? "" : " by " + words_.list(node.partition));
  }

  std::string title(const Project& node, const Plan& plan) {
    for (std::size_t i = 0; i < plan.columns.size(); ++i)
      words_.name(plan.columns[i].id, words_.of(node.expressions[i]));
    return "Project";
  }

  std::string title(const SetOperation& node, const Plan& plan) {
    constexpr std::string_view kinds[] = {"Union", "Intersect", "Except"};
    name_columns(plan, *plan.inputs.front());
    return std::string(kinds[static_cast<int>(node.kind)]);
  }

  std::string title(const Shared& node, const Plan& plan) {
    name_columns(plan, *node.result->plan);
    return "Shared " + node.result->name;
  }

  std::string title(const Sort& node, const Plan&) {
    return fmt::format("Sort{} by {}", node.wanted == UINT64_MAX ? "" : fmt::format(" top {}", node.wanted),
                       words_.list(node.keys));
  }

  std::string title(const Filter& node, const Plan&) { return "Filter: " + words_.of(node.condition); }
  std::string title(const Values&, const Plan& plan) { return number_columns(plan, "Values"); }
  std::string title(const Unnest&, const Plan& plan) { return number_columns(plan, "Unnest"); }
  std::string title(const Series&, const Plan& plan) { return number_columns(plan, "Series"); }
  std::string title(const Recursion&, const Plan& plan) { return number_columns(plan, "Recursion"); }
  std::string title(const WorkTable&, const Plan& plan) { return number_columns(plan, "Last round"); }
  std::string title(const Divide&, const Plan& plan) { return number_columns(plan, "Divide"); }
  static std::string title(const Limit& node, const Plan&) { return node.is_barrier ? "View" : "Limit"; }
  static std::string title(const Lock&, const Plan&) { return "Lock"; }

  const schema::GlobalSchema& global_;

  std::size_t scans_ = 0;
  ExpressionPrinter words_;
  std::set<const SharedResult*> shown_;
};

}  // namespace

std::vector<PlanLine> plan_lines(const schema::GlobalSchema& global, const Plan& plan) {
  return Explainer(global, plan).lines;
}

std::vector<std::string> explain(const schema::GlobalSchema& global, const Plan& plan, const ExplainOptions& options) {
  std::vector<std::string> lines;
  for (const auto& [depth, title, node] : plan_lines(global, plan))
    lines.push_back(fmt::format("{:{}}{}{}", "", 2 * depth, title, node != nullptr ? figures(*node, options) : ""));
  return lines;
}

}  // namespace preci::query
