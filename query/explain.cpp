#include <cmath>

#include "query/execution.h"
#include "query/optimizer.h"

namespace preci::query {
namespace {

std::string title(const Scan& node) {
  if (!node.path) return fmt::format("Scan {}", node.name);
  return fmt::format("Search {} by {} {}", node.name, node.path->set ? "set" : "key", node.path->name);
}

std::string title(const Join& node) {
  constexpr std::string_view kinds[] = {"", " left", " full", " semi", " anti"};
  const std::string_view method = node.lookup ? "Lookup" : node.left_keys.empty() ? "Nested loop" : "Hash";
  return fmt::format("{}{} join", method, kinds[static_cast<int>(node.kind)]);
}

std::string title(const SetOperation& node) {
  constexpr std::string_view kinds[] = {"Union", "Intersect", "Except"};
  return std::string(kinds[static_cast<int>(node.kind)]);
}

std::string title(const Aggregate& node) {
  return node.calls.empty() ? "Distinct" : "Aggregate";
}
std::string title(const Values&) {
  return "Values";
}
std::string title(const Filter&) {
  return "Filter";
}
std::string title(const Project&) {
  return "Project";
}
std::string title(const Sort&) {
  return "Sort";
}
std::string title(const Limit&) {
  return "Limit";
}
std::string title(const Lock&) {
  return "Lock";
}
std::string title(const Divide&) {
  return "Divide";
}

void describe(const Plan& plan, std::size_t indent, std::vector<std::string>& lines) {
  const std::string name = std::visit([](const auto& node) { return title(node); }, plan.node);
  lines.push_back(fmt::format("{:{}}{}  (rows={:.0f})", "", indent, name, std::ceil(plan.rows)));
  for (const PlanPointer& input : plan.inputs) describe(*input, indent + 2, lines);
  for (const Expr& expression : plan.expressions()) {
    transform(expression, [&](const Expr& part) -> Expr {
      if (!part->subquery) return nullptr;
      lines.push_back(fmt::format("{:{}}Subquery", "", indent + 2));
      describe(*part->subquery, indent + 4, lines);
      return nullptr;
    });
  }
}

}  // namespace

std::vector<std::string> explain(core::Session& session, const PlanPointer& plan) {
  std::vector<std::string> lines;
  describe(*Optimizer(session).optimize(plan), 0, lines);
  return lines;
}

}  // namespace preci::query
