#pragma once

#include "core/session/session.h"

// Checks and defaults as PostgreSQL's catalogs spell them, which frameworks match by pattern: with the present names of
// columns and sequences, and with the casts that their operators imply.

namespace preci::relational {

enum class Brackets : std::uint8_t {
  all,     ///< Around every operation.
  needed,  ///< As when a catalog function is asked for the "pretty" form.
};

/// Whether the catalogs show one. An identity column has none.
bool has_default(const schema::Attribute& attribute);

// These work inside a statement. A stored expression in a form that PostgreSQL lacks is given as it was written.

/// Requires has_default().
std::string spell_default(core::Session& session, const schema::Attribute& attribute, Brackets brackets);
std::string spell_check(core::Session& session, const schema::Relation& relation, const schema::Check& check,
                        Brackets brackets);

}  // namespace preci::relational
