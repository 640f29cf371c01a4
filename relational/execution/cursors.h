#pragma once

#include "interfaces/environment.h"
#include "query/plan/one_to_one.h"
#include "relational/binder/binder.h"
#include "relational/syntax/statement_syntax.h"

namespace preci::relational {

/// What System R keeps for a program: its cursors, the tuples that they hold, and its variables.
///
/// A cursor has its whole result from the moment of its declaration, spooled. ROLLBACK TO closes the cursors that
/// are younger than the save point, and RESTORE also puts the others back as they then were. A commit closes all but
/// those declared WITH HOLD, which keep as share locks whatever their queries locked.
class Cursors final : public HostProgram, private core::Participant {
 public:
  explicit Cursors(interfaces::Environment& environment)
      : Participant(environment.session), environment_(environment), session_(environment.session) {}

  // cursors.cpp

  /// Inside a statement.
  void declare(const DeclareCursor& statement, Binder& binder);
  void fetch(const FetchCursor& statement);
  void close(const CloseCursor& statement);
  bool is_open(const std::string& name) const { return open_.contains(name); }
  const std::vector<interfaces::ResultColumn>& columns(const Name& name) { return find(name).result->columns; }
  /// Runs a change of the cursor's current record, which does not make the rows ahead of it out of date.
  void changing_through(const Name& name, FunctionRef<void()> change);

  // cursor_calls.cpp

  void call(const CursorCall& statement, Parameters& parameters);
  std::optional<std::vector<interfaces::ResultColumn>> columns(const CursorCall& statement);
  /// The first select list, if it names host variables.
  static const std::vector<SelectItem>* receivers_of(const Query& query);
  /// Runs such a query. The variables get its first tuple.
  void select_into(const Query& query, Parameters& parameters);

  std::optional<TypedValue> variable(const std::string& name) override;
  TypedValue field(const Name& cursor, const Name& field, std::optional<schema::ObjectId> table) override;
  core::Surrogate current_record(const Name& cursor, const schema::Relation& relation) override;

 private:
  struct ScannedRelation {
    schema::RelationId relation;
    core::ScanIntent intent;
    std::optional<core::Session::ChangeCounter> change_counter;
  };
  struct Result {
    std::vector<interfaces::ResultColumn> columns;
    std::vector<std::string> receivers;  ///< A variable's name, or nothing, for each of the first columns.
    std::optional<query::Spooled> rows;
    core::KeptLocks locks;
    bool forward_only = false;
    bool outlives_transaction = false;
    bool is_insensitive = false;
    std::vector<ScannedRelation> sources;
    std::int64_t last_changed = 0;  ///< The furthest row that has been changed through the cursor.

    /// If each row is one record's, it ends with the effective key.
    std::optional<query::OneToOne> shape;
    std::uint32_t epoch = 0;
    std::optional<core::TransactionManager::ReusePin> hold;
    layout::DictionaryPointer dictionary;  ///< That the shape was bound to.
  };
  struct DeclaredCursor {
    std::shared_ptr<Result> result;
    std::int64_t position =
        0;  ///< Of the current row, from 1. It is 0 before the first, and one past the last after it.
    bool is_committed = false;
    std::optional<Row> held_row;  ///< The current row, if FETCH_HOLD has read it afresh.
  };

  // cursors.cpp
  std::function<void()> remember() override;
  std::function<void()> remember_cursors() override;
  void on_commit() override;
  void on_roll_back() override;
  DeclaredCursor& find(const Name& name);
  std::shared_ptr<Result> evaluate(const Query& query, Binder& binder, bool keeps_locks);
  /// Inside a statement. It refuses a user who may no longer read them.
  bool have_sources_changed(const Result& result);
  void send(Result& result, std::int64_t first, std::int64_t rows, Direction direction, std::string_view command);
  static Row row_at(Result& result, std::int64_t position);
  void deliver(const Result& result, const Row& row);

  // cursor_calls.cpp
  DeclaredCursor& positioned(const Name& name);
  static core::Surrogate record_at(Result& result, std::int64_t position, const Name& name);
  std::optional<Row> present_row(const Result& result, core::Surrogate record);
  void fetch_hold(const Name& name);
  void keep(const CursorCall& statement);

  interfaces::Environment& environment_;
  core::Session& session_;
  std::map<std::string, DeclaredCursor> open_;
  std::map<core::Surrogate, core::KeptLocks> held_;
  std::map<std::string, TypedValue> variables_;
};

}  // namespace preci::relational
