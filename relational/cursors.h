#pragma once

#include "interfaces/environment.h"
#include "query/execution.h"
#include "relational/binder.h"
#include "relational/statement_syntax.h"

namespace preci::relational {

/// A session's declared cursors. Each has its whole result from the moment of its declaration, spooled.
///
/// Going back to a save point puts every cursor back where it then was. A commit closes all but those declared WITH
/// HOLD, which keep as share locks whatever their queries locked.
class Cursors final : private core::Participant {
 public:
  explicit Cursors(interfaces::Environment& environment)
      : Participant(environment.session), environment_(environment) {}

  /// Inside a statement.
  void declare(const DeclareCursor& statement, Binder& binder);
  void fetch(const FetchCursor& statement);
  void close(const CloseCursor& statement);
  const std::vector<interfaces::ResultColumn>& columns(const Name& name) { return find(name).result->columns; }

 private:
  struct Result {
    std::vector<interfaces::ResultColumn> columns;
    std::optional<query::Spooled> rows;
    core::KeptLocks locks;
    bool forward_only = false;
    bool outlives_transaction = false;
  };
  struct Cursor {
    std::shared_ptr<Result> result;
    std::int64_t position =
        0;  ///< Of the current row, from 1. It is 0 before the first, and one past the last after it.
    bool is_committed = false;
  };

  std::function<void()> remember() override;
  void on_commit() override;
  void on_roll_back() override;
  Cursor& find(const Name& name);

  interfaces::Environment& environment_;
  std::map<std::string, Cursor> open_;
};

}  // namespace preci::relational
