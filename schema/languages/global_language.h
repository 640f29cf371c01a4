#pragma once

#include "base/text/source.h"
#include "schema/dictionary/dictionary.h"

// The text of a global schema (`.schema`); docs/reference/schemas.md is the reference.

namespace preci::schema {

/// Makes the dictionary's relations as the text has them; see redefine() in declarations.h.
std::vector<std::string> compile_global_schema(const SourceText& source, Dictionary& dictionary);

std::string print_global_schema(const GlobalSchema& global);
std::string print_relation(const GlobalSchema& global, const Relation& relation);

/// The name of the column that a set gets for one part of its owner's identifier, out of so many.
std::string generated_column_name(std::string_view set, std::string_view part, std::size_t parts);

inline constexpr std::string_view action_words[] = {"NO-ACTION", "RESTRICT", "CASCADE", "SET-NULL", "SET-DEFAULT"};
inline constexpr std::string_view arrival_words[] = {"SORTED", "FIRST", "LAST", "NEXT", "PRIOR"};
inline constexpr std::string_view insertion_words[] = {"AUTOMATIC", "MANUAL"};
inline constexpr std::string_view retention_words[] = {"OPTIONAL", "MANDATORY", "FIXED"};
inline constexpr std::string_view collation_words[] = {"UNICODE", "EBCDIC"};

}  // namespace preci::schema
