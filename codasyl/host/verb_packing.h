#pragma once

#include "codasyl/parser/syntax.h"
#include "schema/dictionary/module.h"

namespace preci::codasyl {

/// The verb of a program's section (VerbLinkage): from its tree, or else from its text.
Verb verb_of(const schema::Section& section);
std::string pack_verb(const Verb& verb);

}  // namespace preci::codasyl
