// What is inside a plan node, and what follows from that.

#include <algorithm>

#include "query/plan/expression_walk.h"
#include "query/plan/plan.h"

namespace preci::query {
namespace {

constexpr std::uint32_t max_plan_depth = 1200;
constexpr std::uint64_t max_plan_size = 20'000'000;

using Visit = FunctionRef<void(Expr&)>;

void visit_parts(Exprs& expressions, Visit visit) {
  std::ranges::for_each(expressions, visit);
}
void visit_parts(Scan& node, Visit visit) {
  for (ColumnTest& test : node.tests) visit(test.value);
}
void visit_parts(Series& node, Visit visit) {
  for (Expr* part : {&node.start, &node.stop, &node.step}) visit(*part);
}
void visit_parts(Unnest& node, Visit visit) {
  visit_parts(node.arrays, visit);
}
void visit_parts(Filter& node, Visit visit) {
  visit(node.condition);
}
void visit_parts(Project& node, Visit visit) {
  visit_parts(node.expressions, visit);
}

void visit_parts(Join& node, Visit visit) {
  visit(node.condition);
  visit_parts(node.left_keys, visit);
  visit_parts(node.right_keys, visit);
}

void visit_parts(AggregateCall& call, Visit visit) {
  visit_parts(call.arguments, visit);
  if (call.filter) visit(call.filter);
  for (Ordering& key : call.order) visit(key.value);
}

void visit_parts(Aggregate& node, Visit visit) {
  visit_parts(node.groups, visit);
  for (AggregateCall& call : node.calls) visit_parts(call, visit);
}

void visit_parts(Window& node, Visit visit) {
  for (WindowCall& next : node.calls) {
    visit_parts(next.call, visit);
    for (Expr* part : {&next.frame.start.limit, &next.frame.start.key, &next.frame.end.limit, &next.frame.end.key}) {
      if (*part) visit(*part);
    }
  }
}

}  // namespace

void for_each_expression(Plan::Node& node, Visit visit) {
  std::visit(
      [&](auto& kind) {
        if constexpr (requires { visit_parts(kind, visit); }) visit_parts(kind, visit);
      },
      node);
}

Exprs Plan::expressions() const {
  Exprs all;
  for_each_expression(const_cast<Node&>(node), [&](const Expr& expression) { all.push_back(expression); });
  return all;
}

PlanPointer assemble(Plan plan) {
  plan.depth = 1;
  plan.size = 1;
  plan.is_volatile = false;
  plan.locks_records = plan.as<Lock>() != nullptr;
  ColumnSet outer;
  const auto take_in = [&](const auto& part, bool adds_size) {
    plan.depth = std::max(plan.depth, part.depth + 1);
    plan.size += adds_size ? part.size : 0;
    plan.is_volatile |= part.is_volatile;
    plan.locks_records |= part.locks_records;
    outer.insert(part.outer_columns.begin(), part.outer_columns.end());
  };
  for (const PlanPointer& input : plan.inputs) take_in(*input, true);
  if (const auto* shared = plan.as<Shared>()) take_in(*shared->result->plan, false);
  for_each_expression(plan.node, [&](const Expr& expression) {
    take_in(*expression, true);
    add_references(*expression, outer);
  });
  if (plan.depth > max_plan_depth || plan.size > max_plan_size) {
    throw Error(sqlstate::too_complex, "this query is too large or too deeply nested");
  }
  if (const auto* table = plan.as<WorkTable>()) outer.insert(table->round);
  if (const auto* recursion = plan.as<Recursion>()) outer.erase(recursion->round);
  std::vector<bool> is_produced(outer.size());
  for (const PlanPointer& input : plan.inputs) {
    for (const PlanColumn& column : input->columns) {
      if (const auto found = outer.find(column.id); found != outer.end()) is_produced[outer.index_of(found)] = true;
    }
  }
  plan.outer_columns.clear();
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (!is_produced[i]) plan.outer_columns.push_back(*outer.nth(i));
  }
  return std::make_shared<Plan>(std::move(plan));
}

bool fires_triggers(core::Session& session, const Scan& scan) {
  return scan.intent.is_retrieval && scan.intent.reader == nullptr && session.has_read_triggers(scan.relation);
}

}  // namespace preci::query
