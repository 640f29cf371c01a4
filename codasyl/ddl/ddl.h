#pragma once

#include "base/text/source.h"
#include "schema/dictionary/dictionary.h"

namespace preci::codasyl {

/// Enters the schema and subschemas of an IDMS or CODASYL text in the dictionary, and returns notices.
/// docs/reference/ddl.md is the reference.
std::vector<std::string> run_ddl(const SourceText& source, schema::Dictionary& dictionary);

}  // namespace preci::codasyl
