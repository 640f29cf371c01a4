#pragma once

#include "tools/precompiler/common/excerpt.h"

namespace preci::precompiler {

/// A line of FORTRAN with its continuations, without comments.
struct FortranLine {
  TextOffset from = 0;
  TextOffset to = 0;
  std::string label;
  std::vector<Excerpt> statements;
};

/// In a statement of the algebra, ! and ; are its own signs.
std::vector<FortranLine> read_fortran_lines(const SourceFile& file, bool is_fixed);

/// Statements, one a line, as that form wants them. Only the first has the label.
std::string fortran_text(std::string_view statements, bool is_fixed, std::string_view label = {});

/// In upper case and without blanks, which mean nothing in fixed form; and with nothing inside quotes.
std::string squeezed(std::string_view statement);

}  // namespace preci::precompiler
