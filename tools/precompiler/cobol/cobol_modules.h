#pragma once

#include "base/support/function_ref.h"
#include "tools/precompiler/common/draft.h"

// The COBOL texts that the precompiler supplies.

namespace preci::precompiler {

/// What they depend on.
struct CobolSetting {
  const Subschema* subschema = nullptr;
  std::string program;
  bool has_wide_names = false;
  std::vector<std::string> copied_records;
};

/// One of IDMS's own, by its name in COPY IDMS. It may copy others. Nothing if there is no such.
std::optional<std::string> idms_module(std::string_view name, const CobolSetting& setting);
std::string record_text(const codasyl::RecordDescription& record, codasyl::Notation notation, bool is_external = false);
/// What such a text is to the run unit.
codasyl::HostRecord bound_layout(const codasyl::RecordDescription& record, codasyl::Notation notation);
std::string with_levels_raised(std::string_view entries, std::uint32_t by);

/// DB-STATUS and its like.
std::string registers_text();
/// A name that the program has declared itself gets PRECI- before it.
std::string status_text(FunctionRef<bool(const std::string&)> is_declared);
/// The statements that copy the status to the program's own items.
std::string status_moves(FunctionRef<bool(const std::string&)> is_declared);
std::string descriptor_text();

}  // namespace preci::precompiler
