#pragma once

#include "relational/script.h"

namespace preci::relational {

/// Given the place of a syntax error: if the cause is a feature of SQL that PRECI lacks, refuses it by name.
void refuse_if_unsupported(const StatementText& statement, TextOffset error_offset);

}  // namespace preci::relational
