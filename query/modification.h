#pragma once

#include "query/plan.h"

// Changing a relation by a plan. The plan is run to its end before anything is changed, so it never sees its own
// effects. Each function returns how many rows the plan gave. `positions` says which attribute each column is for,
// and the columns have those attributes' types, limits aside.

namespace preci::query {

/// Other attributes get their defaults. Rows go in in key order, which lets an empty relation's model grow to fit them.
std::uint64_t insert_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan,
                          const std::vector<std::size_t>& positions);

/// The same for rows that `next` gives until it returns false.
std::uint64_t insert_rows(core::Session& session, const schema::Relation& relation, storage::RowSource next,
                          const std::vector<std::size_t>& positions);

/// The plan's last column is the effective key. Whether unique keys collide does not depend on the order of the rows:
/// a record waits for one that holds its new key to be changed first.
std::uint64_t update_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan,
                          const std::vector<std::size_t>& positions);

/// The plan's only column is the effective key.
std::uint64_t erase_rows(core::Session& session, const schema::Relation& relation, const PlanPointer& plan);

}  // namespace preci::query
