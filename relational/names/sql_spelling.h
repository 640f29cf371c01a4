#pragma once

#include "schema/dictionary/dictionary.h"

// Things of the schema, as SQL that reads back the same.

namespace preci::relational {

/// With its schema before it, unless that is public.
std::string spell_name(const schema::GlobalSchema& global, std::string_view full_name);
/// In quotes, with escapes for any control character that a file might lose.
std::string spell_text(std::string_view text);
/// "a, b"
std::string spell_columns(const schema::Relation& relation, const std::vector<schema::AttributeId>& attributes);

}  // namespace preci::relational
