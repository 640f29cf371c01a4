#pragma once

#include <span>

#include "schema/dictionary/storage_schema.h"

// The words of the storage schema, and the columns of its SURROGATE and PINDEX SECTIONs, for both reading and printing
// them.

namespace preci::schema {

inline constexpr std::string_view index_words[] = {"H-TREE", "B-TREE", "LIST"};
inline constexpr std::string_view actualization_words[] = {"H-TREE", "B-TREE", "LIST", "ARRAY", "CHAIN", "VALUE"};
inline constexpr std::string_view file_words[] = {"HASHED", "ORDERED", "UNORDERED"};
inline constexpr std::string_view compression_words[] = {"", "LZ4", "ZSTD"};

/// The transformations that take no argument.
struct PlainTransformation {
  std::string_view word;
  bool Transformations::* chosen;
};
inline constexpr PlainTransformation plain_transformations[] = {
    {"COLLECT", &Transformations::collected},    {"CONVERT", &Transformations::address_converter},
    {"TRANSPOSE", &Transformations::transposed}, {"SUPPRESS", &Transformations::suppressed},
    {"TAG", &Transformations::type_tag},         {"FLAG", &Transformations::delete_flag}};

template <class Row>
struct SettingColumn {
  std::string_view heading;
  Setting Row::* setting = nullptr;
  std::uint32_t least = 0;
  std::uint32_t most = 0;
  std::span<const std::string_view> words;  ///< If the column holds a code and not a number, its spellings.
};

std::span<const SettingColumn<SurrogateRow>> surrogate_columns();
std::span<const SettingColumn<PrimaryIndexRow>> primary_index_columns();

/// Each refuses a row whose settings contradict each other. Settings that could have no effect are made DEF, and then
/// the reason is returned.
std::string_view normalise(SurrogateRow& row);
std::string_view normalise(PrimaryIndexRow& row);

}  // namespace preci::schema
