#pragma once

#include "codasyl/verbs/verbs.h"

namespace preci::codasyl {

/// Keeps the special registers up to date. Each dialect's are there in both, with its own codes.
class Registers {
 public:
  Registers(const Network& network, WorkArea& work_area, RunUnit& run_unit);

  void note(const CompiledVerb& verb, VerbOutcome outcome);
  /// Brings up to date those that statements have just named for the first time.
  void catch_up();

  VerbOutcome outcome() const { return outcome_; }
  /// In the run unit's dialect.
  std::string code() const { return run_unit_.dialect->status_code(kind_, outcome_); }
  /// Such as "DB-STATUS 0502100: end of set or realm".
  std::string report() const;

 private:
  void put(const std::string& name, const std::string& canonical_name);

  const Network& network_;
  WorkArea& work_area_;
  RunUnit& run_unit_;
  VariablePointer db_status_;
  VariablePointer error_status_;
  VerbKind kind_ = VerbKind::bind;
  VerbOutcome outcome_ = VerbOutcome::success;
  std::optional<CurrentRecord> reached_;
  const RecordView* failed_record_ = nullptr;
  const SetView* failed_set_ = nullptr;
};

/// A line for each currency indicator that is set.
std::vector<std::string> currency_table(const Network& network, RunUnit& run_unit);

}  // namespace preci::codasyl
