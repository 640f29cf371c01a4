#pragma once

#include "core/session/session.h"

namespace preci::core {

/// Inside a statement, refuses a global schema that has no place for some of the data: a relation with records, an
/// attribute with values, a set's order of arrival, or a value that a new type would change. It keeps writers out of
/// the relations that it has had to read.
void refuse_data_loss(Session& session, const schema::GlobalSchema& wanted);

}  // namespace preci::core
