#pragma once

#include "relational/binder/binder.h"
#include "relational/syntax/definition_syntax.h"

// Assertions and triggers: what the core must know of one, and how it is run.

namespace preci::relational {

/// Binds all its parts, with the rights of the session's user. The result lacks only its name and its definition.
schema::ActiveRule describe_rule(const DefineRule& written, Binder& binder);

std::unique_ptr<core::CompiledRule> compile_active_rule(const interfaces::ViewContext& context,
                                                        const schema::ActiveRule& rule);

}  // namespace preci::relational
