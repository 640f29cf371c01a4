#pragma once

#include "tools/precompiler/common/excerpt.h"

namespace preci::precompiler {

struct CToken {
  enum class Kind : std::uint8_t { end, word, other, sql, system_r };

  Kind kind = Kind::end;
  std::string_view text;  ///< Of an embedded statement: without what begins and ends it.
  TextOffset from = 0;
  TextOffset to = 0;

  bool is_embedded() const { return kind == Kind::sql || kind == Kind::system_r; }
};

/// Those of C or C++, without comments and the preprocessor's lines, and then an end. Refuses an embedded statement
/// that has no semicolon.
std::vector<CToken> read_c_tokens(const SourceFile& file);

}  // namespace preci::precompiler
