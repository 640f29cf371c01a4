#pragma once

#include "relational/execution/executor.h"

namespace preci::relational {

/// The executor must outlive the result.
std::unique_ptr<interfaces::Prepared> prepare_statement(Executor& executor, SourceText source,
                                                        const std::vector<Type>& declared);

/// See interfaces::Interpreter.
interfaces::Signature compile_section(interfaces::Environment& environment, Executor& executor,
                                      schema::Section& section, bool late);
std::unique_ptr<interfaces::Prepared> load_section(Executor& executor, const schema::Section& section);

}  // namespace preci::relational
