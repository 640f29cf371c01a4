#pragma once

#include "query/execution/modification.h"

// In PostgreSQL no part of a statement sees the statement's own changes. Here whatever is worked out after the first
// change would, so it is moved before that or refused.

namespace preci::relational {

/// Adds the change's relation, and those that the actions of its sets may reach.
void add_affected(const schema::GlobalSchema& global, const query::Change& change, layout::RelationIds& affected);
/// One of these relations that the plan reads; null if it reads none.
const query::Scan* reader_of(const query::Plan& plan, const layout::RelationIds& relations);
/// What a change works out after it has begun to write.
query::Exprs late_expressions(const query::Change& change);

/// Moves into the source `plan` each subquery of RETURNING that reads what is affected, if the values that it takes
/// from the record stay the same. `stored` are the plan's columns for the relation. Returns what the source must then
/// give.
query::Exprs move_readers(query::Change& change, const schema::LocalRelation& relation,
                          const std::vector<query::PlanColumn>& stored, const layout::RelationIds& affected,
                          query::PlanPointer& plan);
void refuse_late_readers(const query::Change& change, const layout::RelationIds& affected);

}  // namespace preci::relational
