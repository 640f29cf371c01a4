#pragma once

#include "base/text/source.h"
#include "schema/dictionary/subschema.h"

// The text of a CODASYL subschema; docs/reference/codasyl.md is the reference. An item's `format` is its PIC and USAGE
// clauses.

namespace preci::codasyl {

schema::Subschema compile_subschema(const SourceText& source, const schema::GlobalSchema& global);
std::string print_subschema(const schema::Subschema& subschema, const schema::GlobalSchema& global);

}  // namespace preci::codasyl
