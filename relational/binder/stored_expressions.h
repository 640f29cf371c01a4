#pragma once

#include "relational/binder/binder.h"

// The checks, defaults and views that the schema keeps as text.

namespace preci::relational {

/// Calls `work` with a binder for which names and times mean what they did when the stored expression was written. An
/// error loses its place, which is in no text that the user has now.
void bind_stored_expression(core::Session& session, const schema::Dictionary& dictionary,
                            const schema::StoredExpression& stored_expression, FunctionRef<void(Binder&)> work);

/// Whether a stored expression has failed for what it says, and not for something like a lock or a cancellation.
bool is_fault_of_text(const Error& error);

/// The columns that a check of the relation can name. `row` gets one for each of its attributes.
Scope record_scope(Binder& binder, const schema::Relation& relation, std::vector<query::PlanColumn>& row);

/// Binds a check or a default. `row` gets a column for each of the relation's attributes; a default has no relation.
query::Expr bind_rule(Binder& binder, const Expression& written, const schema::Relation* relation, Type type,
                      std::vector<query::PlanColumn>& row);

/// A constant default as it was before it was fitted to the attribute's type, if that is known; else as it is now.
TypedValue unrounded_default(core::Session& session, const schema::Attribute& attribute);

core::Rule compile_rule(core::Session& session, const schema::Relation& relation,
                        const schema::StoredExpression& stored_expression, Type type);

}  // namespace preci::relational
