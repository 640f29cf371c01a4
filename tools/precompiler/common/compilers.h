#pragma once

#include <set>

#include "tools/precompiler/common/listing.h"

namespace preci::precompiler {

enum class Language : std::uint8_t { cobol, fixed_fortran, free_fortran, c, cpp };

/// By the extension. Refuses an unknown one.
Language language_of(const std::string& source);

/// What the compiler must be told of a COBOL source.
struct CobolNeeds {
  bool is_for_idms = false;
  bool truncates_binary = false;  ///< Whether it asks for TRUNC(STD).
  /// Of the items and procedures of programs that have a subschema. Those were written for compilers that reserve fewer
  /// words, and some of their names are the database's.
  std::set<std::string> names;
};

struct Translation {
  std::string source;
  Language language = Language::cobol;
  CobolNeeds cobol;
  std::vector<Listing::ListingLine> lines;

  std::string text() const;
};

struct BuildOptions {
  /// An executable; or by its extension an object file (.o) or a shared library (.so).
  std::string program;
  std::vector<std::string> folders;
  std::vector<std::string> arguments;  ///< More, for the compiler of the first source.
};

/// Runs the compilers, whose messages go to standard error with the users' own lines. The first source has the main
/// program. Refuses if any fails.
void build(const std::vector<Translation>& translations, const BuildOptions& building);

}  // namespace preci::precompiler
