#pragma once

#include "base/text/source.h"

// Texts that were kept as card images. Each function gives the free form, with every line still where it was.

namespace preci::codasyl {

/// For a program. If it is in fixed format: drops columns 1 to 6 and 73 to 80, and comment lines, and joins continued
/// lines. In either format, drops directives, listing controls, and the lines that begin with `*` between sentences.
SourceText free_program(const SourceText& source);

/// The same for a program or copybook that is to be compiled, whose format is what GnuCOBOL would take it for wherever
/// that can be. `is_fixed` says what is expected, and is set to what is found. It also drops the comment-entries, such
/// as AUTHOR.
SourceText free_cobol(const SourceText& source, bool& is_fixed);

/// For DDL. Drops sequence numbers and listing controls, and the lines that begin with a bare `*`; and closes continued
/// literals.
SourceText free_ddl(const SourceText& source);

/// Blanks out the lines that begin with `*`, between sentences. Inside one, that could be a multiplication.
std::string without_comment_lines(std::string_view text);

/// What follows CBL or PROCESS at the head of a COBOL source, in upper case.
std::string compiler_options(const SourceText& source);

}  // namespace preci::codasyl
