#pragma once

#include "base/text/source.h"
#include "schema/dictionary/dictionary.h"

// The text of a storage schema (`.storage`); docs/reference/storage.md is the reference.

namespace preci::schema {

/// Replaces the dictionary's whole storage schema. Returns a notice for each setting that has no effect.
std::vector<std::string> compile_storage_schema(const SourceText& source, Dictionary& dictionary);

std::string print_storage_schema(const Dictionary& dictionary);

}  // namespace preci::schema
