#pragma once

#include "tests/support/variations.h"

namespace preci::testing {

/// A session on a new database in memory, whose answers are in the form of PqClient's.
class VariedSession : private Transcript {
 public:
  explicit VariedSession(const Variation& variation);

  std::string operator()(const std::string& statement);
  /// What the verifier finds wrong after reopening. Nothing can be run afterwards.
  std::string faults();

 private:
  void begin_result(std::span<const interfaces::ResultColumn> columns) override;
  void add_rows(const Batch& rows) override;
  void end_result(std::string_view) override {}
  void completed(std::string_view summary) override { answer_ = summary; }

  const Variation& variation_;
  TestDatabase db_;
  std::optional<api::Connection> connection_;
  std::vector<interfaces::ResultColumn> columns_;
  std::string answer_;
};

}  // namespace preci::testing
