#pragma once

#include "codasyl/host/host_run_unit.h"
#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {

/// Refuses bytes that are too few for the block.
void require_block(VerbLinkage::RegisterBlock block, std::string_view bytes);
/// DB-KEY, if the block has it.
std::optional<std::int64_t> key_register(VerbLinkage::RegisterBlock block, std::string_view bytes);

/// What the registers tell of.
struct VerbResult {
  const CompiledVerb& verb;
  VerbOutcome outcome;
  const RecordView* reached = nullptr;  ///< The type of the run unit's current record.
  std::optional<std::int64_t> key;
};

void write_registers(VerbLinkage::RegisterBlock block, const Network& network, const VerbResult& result,
                     std::string& bytes);

}  // namespace preci::codasyl
