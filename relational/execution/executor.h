#pragma once

#include "interfaces/interface.h"
#include "relational/changes/planning.h"
#include "relational/execution/cursors.h"

namespace preci::relational {

/// Carries out one session's parsed statements.
class Executor {
 public:
  /// The interpreter prepares what PREPARE names.
  Executor(interfaces::Environment& environment, interfaces::Interpreter& interpreter)
      : environment_(environment), interpreter_(interpreter), output_(environment.output), cursors_(environment) {}

  /// `kept` is the same each time for the same statement.
  void run(const Statement& statement, Parameters& parameters, CachedPlan& kept);
  /// Resolves its names and infers its parameters' types, changing nothing. Returns its result's columns, if it has
  /// one.
  std::optional<std::vector<interfaces::ResultColumn>> describe(const Statement& statement, Parameters& parameters);

  /// Whether running it would change nothing, lock no record by request, and call no volatile function.
  bool only_reads(const Planned& statement, Parameters& parameters);

  HostProgram& host() { return cursors_; }

 private:
  void execute(const Planned& statement, Parameters& parameters, CachedPlan& kept);
  void execute(const Explain& statement, Parameters& parameters);
  void execute(const Prepare& statement, Parameters&);
  void execute(const Execute& statement, Parameters& parameters);
  void execute(const Definition& statement, Parameters& parameters);
  void execute(const Copy& statement, Parameters&);
  void execute(const DeclareCursor& statement, Parameters& parameters);
  void execute(const FetchCursor& statement, Parameters&) { cursors_.fetch(statement); }
  void execute(const CloseCursor& statement, Parameters&) { cursors_.close(statement); }
  void execute(const CursorCall& statement, Parameters& parameters) { cursors_.call(statement, parameters); }
  void execute(const Control& statement, Parameters& parameters);
  void execute(const PassedOver& statement, Parameters&);
  void execute(const DatabaseCommand& statement, Parameters&);
  void execute(const Dump& statement, Parameters&);
  void execute(const RestoreText& statement, Parameters&);
  std::shared_ptr<interfaces::Prepared> prepared(const Name& name) const;

  interfaces::Environment& environment_;
  interfaces::Interpreter& interpreter_;
  interfaces::Output& output_;
  Cursors cursors_;
  bool is_executing_ = false;
};

}  // namespace preci::relational
