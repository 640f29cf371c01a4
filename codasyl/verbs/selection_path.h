#pragma once

#include "codasyl/cobol/word_reader.h"

namespace preci::codasyl {

/// One step of a schema's SET SELECTION clause: a set, and how its owner is found.
struct SelectionStep {
  enum class By : std::uint8_t { application, system, calc_key, database_key, items };

  Name set;
  By by = By::application;
  std::vector<Name> items;    ///< Of the owner.
  std::vector<Name> sources;  ///< Where their values are, if not in themselves.
};

/// Takes `THRU set OWNER IDENTIFIED BY ...`, and any `THEN THRU` steps. The owner in each of those is a member in the
/// step before.
std::vector<SelectionStep> read_selection_path(WordReader& words);

}  // namespace preci::codasyl
