#pragma once

#include "tools/precompiler/common/draft.h"

namespace preci::precompiler {

/// Turns the CODASYL verbs of one program into sections.
class EmbeddedVerbs {
 public:
  /// Reads the program's variable that begins at `at`, if there is one, and moves past it. In its place it may give
  /// other words, as the name of an operand that passes nothing.
  using OperandFinder =
      FunctionRef<std::optional<ProgramVariable>(const Excerpt& text, std::size_t& at, std::string_view previous)>;

  struct VerbCall {
    std::uint32_t section = 0;
    std::vector<std::string> passing;
  };

  EmbeddedVerbs(Draft& draft, const Subschema& subschema, codasyl::VerbLinkage::RegisterBlock block)
      : subschema(subschema), block(block), draft_(draft) {}

  const Subschema& subschema;
  const codasyl::VerbLinkage::RegisterBlock block;
  std::vector<std::string> keep_lists;

  bool is_idms() const { return block != codasyl::VerbLinkage::RegisterBlock::registers; }

  VerbCall verb(const Excerpt& text, OperandFinder find);
  /// `word` is EMPTY, MEMBER, OWNER or TENANT, and `set` may be empty.
  VerbCall test(std::string_view word, std::string_view set, const SourceFile& file, TextOffset offset);
  /// A section that binds records and has no verb.
  std::uint32_t binding(std::vector<codasyl::HostRecord> records, const SourceFile& file, TextOffset offset);

 private:
  std::uint32_t add(Excerpt text, codasyl::VerbLinkage linkage);

  Draft& draft_;
};

/// Whether a statement that begins with this word is always a verb; ACCEPT and RETURN are not.
bool is_verb(std::string_view word);

}  // namespace preci::precompiler
