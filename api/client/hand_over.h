#pragma once

#include "interfaces/interface.h"

namespace preci::api {

/// Runs all of a text, asking for an interpreter again whenever one hands the rest over.
void run_whole(const SourceText& source, interfaces::Environment& environment,
               FunctionRef<interfaces::Interpreter&(std::string_view rest)> interpreter_for);

}  // namespace preci::api
