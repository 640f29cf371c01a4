#pragma once

#include "tests/support/test_database.h"

namespace preci::testing {

/// A way of storing and running that must change no answer.
struct Variation {
  std::string name;
  schema::SurrogateRow surrogates;
  schema::PrimaryIndexRow primary_index;
  bool descending = false;
  bool optimizes = true;
  bool spills = false;       ///< Whether every sort, join and grouping goes to disk.
  std::string architecture;  ///< An example, whose lines for ALL take the place of the settings above.
  std::uint64_t seed = 0;    ///< Or, of a random composition.
  bool is_eager = false;     ///< Whether even tiny tables get worker threads, join filters and batched searches.

  core::Options options() const;
  /// Restructures the relations that are not yet stored this way.
  void impose(core::Database& database) const;
};

/// The first is the default. Those that differ only in storage come before the others.
std::span<const Variation> variations();
inline constexpr std::size_t storage_variations = 14;

inline constexpr std::string_view architectures[] = {"inquire", "adabas", "ingres",  "system2000",
                                                     "systemr", "preci",  "columnar"};

}  // namespace preci::testing
