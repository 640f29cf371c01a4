#include "algebra/translation/explaining.h"

#include "base/support/text.h"
#include "base/text/graphviz.h"
#include "query/aggregates/aggregates.h"
#include "query/explain/explain.h"

namespace preci::algebra {
namespace {

/// A tree is its nodes in prefix order.
struct TreeLine {
  std::size_t depth = 0;
  std::string label;
  std::string rows;
};
using Tree = std::vector<TreeLine>;

/// A product's rows are not made just to be counted, so they may be more than any integer holds.
long double count_rows(const Node& node, core::Session& session, std::size_t depth, Tree& tree) {
  const std::size_t line = tree.size();
  tree.push_back({depth, visible(node.label)});
  long double rows = 1;
  for (const Node& operand : node.operands) rows *= count_rows(operand, session, depth + 1, tree);
  if (!node.is_product) {
    query::AggregateCall count{query::find_aggregate("count"), {query::truth(true)}};
    const query::PlanColumn column = query::PlanColumn::fresh(query::resolve(count));
    query::execute(session, query::aggregate(node.plan, {{}, {count}}, {column}),
                   [&](const Batch& batch) { rows = batch.row(0)[0].integer(); });
  }
  tree[line].rows = fmt::format("{:.0f} row{}", rows, rows == 1 ? "" : "s");
  return rows;
}

Tree optimized_tree(const query::PlanPointer& written, const interfaces::ViewContext& context) {
  const query::PlanPointer plan = query::optimize(context.session, written, true);
  query::Measures measures;
  query::Run run(context.session);
  run.measures = &measures;
  query::execute(run, plan, [](const Batch&) {});
  Tree tree;
  for (const query::PlanLine& line : query::plan_lines(context.dictionary.global, *plan)) {
    const auto measure = measures.find(line.node);
    const std::uint64_t rows = measure == measures.end() ? 0 : measure->second.rows;
    const std::uint64_t runs = measure == measures.end() ? 0 : measure->second.runs;
    std::string counts = runs == 0 ? "never run" : fmt::format("{} row{}", rows, rows == 1 ? "" : "s");
    if (runs > 1) counts += fmt::format(" in {} runs", runs);
    tree.push_back({line.depth, line.title, line.node == nullptr ? "" : counts});
  }
  return tree;
}

void add_text(const std::string& title, const Tree& tree, std::vector<std::string>& lines) {
  lines.push_back(title + ':');
  for (const auto& [depth, label, rows] : tree)
    lines.push_back(fmt::format("{:{}}{}{}", "", 2 * depth + 2, label, rows.empty() ? "" : "  (" + rows + ')'));
}

void add_cluster(const std::string& title, char prefix, const Tree& tree, std::vector<std::string>& lines) {
  lines.push_back(fmt::format("  subgraph cluster_{} {{", prefix));
  lines.push_back(fmt::format("    label={};", dot_label({title})));
  std::vector<std::size_t> path;
  for (std::size_t i = 0; i < tree.size(); ++i) {
    path.resize(tree[i].depth);
    lines.push_back(fmt::format("    {}{} [label={}];", prefix, i, dot_label({tree[i].label, tree[i].rows})));
    if (!path.empty()) lines.push_back(fmt::format("    {0}{1} -> {0}{2};", prefix, path.back(), i));
    path.push_back(i);
  }
  lines.emplace_back("  }");
}

}  // namespace

std::vector<std::string> explain(const Query& query, Translator& translator, const interfaces::ViewContext& context) {
  Node root;
  const query::PlanPointer plan = translator.translate(*query.expression, &root).sorted();
  query::authorise_explaining(context.session, *plan);
  const Tree optimized = optimized_tree(plan, context);
  Tree written;
  count_rows(root, context.session, 0, written);
  std::vector<std::string> lines;
  if (query.form == Query::Form::tree) {
    add_text("As written", written, lines);
    add_text("As optimized", optimized, lines);
    return lines;
  }
  lines = {"digraph expression {", "  ordering=out;", "  node [shape=box];", "  edge [dir=back];"};
  add_cluster("As written", 'w', written, lines);
  add_cluster("As optimized", 'o', optimized, lines);
  lines.emplace_back("}");
  return lines;
}

}  // namespace preci::algebra
