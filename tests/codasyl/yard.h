#pragma once

#include "tests/support/test_database.h"

namespace preci::testing {

inline void define_yard(TestDatabase& db) {
  db.run("ddl", read_file(PRECI_SOURCE_DIR "/tests/codasyl/yard.ddl"));
}

inline std::string single_spaced(std::string text) {
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }), text.end());
  return text;
}

}  // namespace preci::testing
