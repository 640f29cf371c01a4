#pragma once

#include "relational/cursors.h"

namespace preci::relational {

/// Carries out one session's parsed statements.
class Executor {
 public:
  explicit Executor(interfaces::Environment& environment)
      : environment_(environment), session_(environment.session), output_(environment.output), cursors_(environment) {}

  void run(const Statement& statement, Parameters& parameters);
  /// Resolves its names and infers its parameters' types, changing nothing. Returns its result's columns, if it has
  /// one.
  std::optional<std::vector<interfaces::ResultColumn>> describe(const Statement& statement, Parameters& parameters);

 private:
  void execute(const QueryStatement& statement, Parameters& parameters);
  void execute(const Insert& statement, Parameters& parameters) { modify(statement, parameters, "INSERT 0"); }
  void execute(const Update& statement, Parameters& parameters) { modify(statement, parameters, "UPDATE"); }
  void execute(const Delete& statement, Parameters& parameters) { modify(statement, parameters, "DELETE"); }
  void execute(const Copy& statement, Parameters&);
  void execute(const DeclareCursor& statement, Parameters& parameters);
  void execute(const FetchCursor& statement, Parameters&) { cursors_.fetch(statement); }
  void execute(const CloseCursor& statement, Parameters&) { cursors_.close(statement); }
  void execute(const Control& statement, Parameters&);
  void execute(const PassedOver& statement, Parameters&);
  template <class Definition>
  void execute(const Definition& statement, Parameters& parameters);
  template <class Manipulation>
  void modify(const Manipulation& statement, Parameters& parameters, std::string_view command);

  interfaces::Environment& environment_;
  core::Session& session_;
  interfaces::Output& output_;
  Cursors cursors_;
};

}  // namespace preci::relational
