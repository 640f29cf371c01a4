#pragma once

#include "base/text/source.h"
#include "schema/dictionary/dictionary.h"

// The text of a relational subschema, which SQL and the algebra share; docs/reference/schemas.md is the reference.

namespace preci::schema {

/// Whether the text begins as one does.
bool is_relational_subschema(const SourceText& source);

/// With no SUB line, the subschema is named after its file.
Subschema compile_relational_subschema(const SourceText& source, const GlobalSchema& global);

std::string print_relational_subschema(const Subschema& subschema, const GlobalSchema& global);

/// The source's file name without its folder and extension, as a name.
std::string name_from_file(const SourceText& source);

}  // namespace preci::schema
