#pragma once

#include "tools/precompiler/common/draft.h"

namespace preci::precompiler {

/// What embedded statements need to know of the language around them.
class HostLanguage {
 public:
  enum class VariableUse : std::uint8_t {
    input,
    output,
    text,        ///< One input, even if it is a structure.
    descriptor,  ///< Its format is that of its texts.
  };

  virtual ~HostLanguage() = default;

  /// Reads the name that begins at `at`, and moves past it. A structure or a table gives its elements.
  virtual std::vector<ProgramVariable> variable(const Excerpt& text, std::size_t& at, VariableUse use) = 0;
  virtual ProgramVariable literal(std::string_view text) = 0;
  virtual bool has_hyphens() const { return false; }
};

[[noreturn]] inline void fail_undeclared(const Excerpt& text, std::size_t at, std::string_view name, std::string hint) {
  text.fail(at, Error(sqlstate::unknown_column, "the variable {} is not declared", name).hint(std::move(hint)));
}

[[noreturn]] inline void fail_unusable(const Excerpt& text, std::size_t at, std::string_view name,
                                       std::string_view reason) {
  text.fail(at, Error(sqlstate::type_mismatch, "the variable {} {}", name, reason));
}

}  // namespace preci::precompiler
