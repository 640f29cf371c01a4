#include "relational/changes/own_changes.h"

#include <algorithm>

#include "query/plan/expression_walk.h"

namespace preci::relational {

using query::Expr;
using query::Exprs;

void add_affected(const schema::GlobalSchema& global, const query::Change& change, layout::RelationIds& affected) {
  affected.insert(change.relation->id);
  if (change.kind == query::Change::Kind::insert && !change.conflict) return;
  for (std::vector waiting{change.relation->id}; !waiting.empty();) {
    const std::vector<const schema::SetType*> sets = global.sets_with_owner(waiting.back());
    waiting.pop_back();
    for (const schema::SetType* set : sets) {
      if (std::max(set->on_delete, set->on_update) >= schema::ReferentialAction::cascade &&
          affected.insert(set->member).second)
        waiting.push_back(set->member);
    }
  }
}

const query::Scan* reader_of(const query::Plan& plan, const layout::RelationIds& relations) {
  const query::Scan* found = nullptr;
  query::for_each_node(plan, [&](const query::Plan& node) {
    if (const auto* scan = node.as<query::Scan>(); scan != nullptr && relations.contains(scan->relation)) found = scan;
  });
  return found;
}

Exprs late_expressions(const query::Change& change) {
  Exprs all = change.returning;
  if (!change.conflict || !change.conflict->condition) return all;
  all.insert(all.end(), change.conflict->values.begin(), change.conflict->values.end());
  all.push_back(change.conflict->condition);
  return all;
}

Exprs move_readers(query::Change& change, const schema::LocalRelation& relation,
                   const std::vector<query::PlanColumn>& stored, const layout::RelationIds& affected,
                   query::PlanPointer& plan) {
  query::Plan renaming{query::Project{query::columns(plan->columns)}, {plan}, plan->columns};
  for (std::size_t i = 0; i < relation.columns.size() && !change.returning.empty(); ++i) {
    const std::size_t position = relation.columns[i].position;
    if (position >= relation.relation->attributes.size()) continue;  // A view computes it.
    const schema::Attribute& attribute = relation.relation->attributes[position];
    if (std::ranges::count(change.positions, position) > 0 || attribute.role == schema::Role::update_time ||
        stored[i].type != attribute.type)
      continue;
    std::get<query::Project>(renaming.node).expressions.push_back(query::column(stored[i]));
    renaming.columns.push_back(change.returning_columns[position]);
  }
  const query::ColumnSet known = query::ids_of(renaming.columns);
  Exprs moved;
  for (Expr& value : change.returning) {
    value = query::transform(value, [&](const Expr& part) -> Expr {
      if (!part->subquery || reader_of(*part->subquery, affected) == nullptr ||
          !std::ranges::includes(known, query::references({part})))
        return nullptr;
      moved.push_back(part);
      return query::column(change.returning_columns.emplace_back(query::PlanColumn::fresh(part->type)));
    });
  }
  if (!moved.empty()) plan = query::assemble(std::move(renaming));
  return moved;
}

void refuse_late_readers(const query::Change& change, const layout::RelationIds& affected) {
  if (const query::Scan* scan = reader_of({query::Project{late_expressions(change)}}, affected)) {
    throw Error(
        sqlstate::not_supported,
        "this subquery of RETURNING or ON CONFLICT is not supported, since it reads \"{}\", which is being changed",
        scan->name);
  }
}

}  // namespace preci::relational
