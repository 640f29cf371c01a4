#pragma once

#include "schema/dictionary/dictionary.h"

namespace preci::core {

/// Refuses an edit that the user has no right to make. It goes by the difference, so it is the same for every language;
/// a difference that no right covers is for the thing's creator alone. It then makes the user the creator of all that
/// is new, and lets revocations take their course.
void authorise_edit(const schema::Dictionary& before, schema::Dictionary& after, schema::UserId user);

}  // namespace preci::core
