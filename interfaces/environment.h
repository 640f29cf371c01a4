#pragma once

#include "interfaces/output.h"
#include "query/plan.h"

namespace preci::interfaces {

/// What an interpreter works in. Several may share one, and so one transaction.
struct Environment {
  core::Session& session;
  Output& output;
  std::string subschema;  ///< A canonical name, or empty for the whole global schema.
  bool interactive = false;

  /// The chosen subschema of this dictionary, if one is chosen.
  const schema::Subschema* subschema_in(const schema::Dictionary& dictionary) const;
  /// Runs a plan and sends its result to the output, with a name for each column.
  void present(const query::PlanPointer& plan, const std::vector<std::string>& names) const;
};

}  // namespace preci::interfaces
