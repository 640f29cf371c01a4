#pragma once

#include "codasyl/cobol/variable.h"

namespace preci::codasyl {

/// Enters the fields of a layout, as variables in `bytes`. Both must outlive the names.
void define_fields(const DataLayout& layout, std::string& bytes, VariableNames::Rank rank, RecordArea* area,
                   VariableNames& names);

/// What a record holds at first: its VALUE clauses, and otherwise zeros and blanks.
std::string first_bytes(const DataLayout& layout);

}  // namespace preci::codasyl
