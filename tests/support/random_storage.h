#pragma once

#include "schema/dictionary/dictionary.h"

namespace preci::testing {

/// The text of a workable storage schema that composes the parts at random, and has the dictionary's secondary keys.
/// With the same seed, a relation is stored in the same way for as long as its definition and its sets stay.
std::string random_storage(schema::Dictionary dictionary, std::uint64_t seed);

}  // namespace preci::testing
