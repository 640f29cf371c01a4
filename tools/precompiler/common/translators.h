#pragma once

#include "tools/precompiler/common/compilers.h"
#include "tools/precompiler/common/draft.h"

// Each fills a draft's listing and sections from a source, and finishes it.

namespace preci::precompiler {

CobolNeeds translate_cobol(const SourceText& source, Draft& draft);
void translate_fortran(const SourceText& source, bool is_fixed, Draft& draft);
void translate_c(const SourceText& source, bool is_cpp, Draft& draft);

}  // namespace preci::precompiler
