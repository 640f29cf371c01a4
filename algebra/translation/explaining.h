#pragma once

#include "algebra/translation/translator.h"

namespace preci::algebra {

/// An expression's operator tree as it is written and as it is optimized, with the rows that each node gives: as lines
/// of text, or of Graphviz DOT. It runs the expression, and each of its parts.
std::vector<std::string> explain(const Query& query, Translator& translator, const interfaces::ViewContext& context);

}  // namespace preci::algebra
