#pragma once

#include <span>

#include "schema/storage_schema.h"

// The columns of the SURROGATE and PINDEX SECTIONs, for both reading and printing them.

namespace preci::schema {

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
std::string_view settle(SurrogateRow& row);
std::string_view settle(PrimaryIndexRow& row);

}  // namespace preci::schema
