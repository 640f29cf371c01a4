#pragma once

#include <functional>

#include "core/mvcc/table_reader.h"
#include "core/recovery/log_record.h"
#include "storage/work/spool.h"

namespace preci::core {

class Session;

/// What has happened to one record. A row that it did not have is empty, and a read has only `after`.
struct RowEvent {
  schema::Event::Kind kind{};
  schema::RelationId relation{};
  Row before;
  Row after;

  static void fields(auto& self, auto& archive) { archive(self.kind, self.relation, self.before, self.after); }
};

/// An assertion or a trigger made ready to run, inside any statement that has the same dictionary.
class CompiledRule {
 public:
  virtual ~CompiledRule() = default;

  /// For an assertion. Both are true unless its condition is false.
  virtual bool holds() = 0;
  virtual bool holds_for(const RowEvent& row_event) = 0;
  /// For a trigger. It calls `run_pending_checks` after each of its statements, and may then be fired again from inside
  /// that.
  virtual void fire(const RowEvent& row_event, FunctionRef<void()> run_pending_checks) = 0;
};

/// The hook by which the core, which knows no language, has a rule compiled.
using ActiveRuleCompiler = std::function<std::unique_ptr<CompiledRule>(const schema::ActiveRule&)>;

/// Fires one session's triggers and checks its assertions. README.md argues why that is enough.
class ActiveRuleManager {
 public:
  static constexpr std::size_t max_trigger_depth = 32;

  explicit ActiveRuleManager(Session& session) : session_(session) {}

  ActiveRuleCompiler compiler;

  void start_transaction();
  void start_statement();

  // These are called inside a statement.

  /// For a table that has rules.
  void note_change(const Table& table, const LogRecord& action);
  bool has_read_triggers(const Table& table) const;
  void note_read(const Table& table, const TableReader& table_reader, storage::EffectiveKey record,
                 std::span<const schema::ViewId> through);

  /// Until none is waiting.
  void fire_triggers();
  void check_immediate();
  /// For those that are about to become immediate.
  void check_deferred(FunctionRef<bool(schema::ObjectId)> is_chosen);
  /// Checks every assertion that the transaction may have broken, or one assertion.
  void check(std::optional<schema::ObjectId> only = std::nullopt);
  bool has_pending_checks() const { return !pending_assertions_.empty() || !listed_.empty(); }
  /// For a commit, whose check() must then be a statement of its own.
  void lock_assertions();

  /// Around a change of schema, once the relations that it changes are locked.
  void before_schema_version(const SchemaVersion& next);
  void after_schema_version(const SchemaVersion& previous);

 private:
  using Choice = FunctionRef<bool(const schema::ActiveRule&)>;

  const std::map<schema::ObjectId, schema::ActiveRule>& rules() const;
  /// Whether it waits for the commit, as declared and as SET CONSTRAINTS has said since.
  bool is_deferred(const schema::ActiveRule& rule) const;
  /// Runs `work` with the rights of the rule's creator.
  void run(const schema::ActiveRule& rule, FunctionRef<void(CompiledRule&)> work);
  void queue(std::string_view key, const schema::ActiveRule& trigger, const RowEvent& row_event);
  void check_whole(const schema::ActiveRule& rule, std::string_view verdict);
  /// Of the changes listed from this position on.
  void check_records(storage::Spool::Position first, Choice is_chosen, FunctionRef<bool(schema::RelationId)> is_wanted);
  void check_record(const RowEvent& row_event, Choice is_chosen);
  void check_chosen(const std::set<schema::ObjectId>& pending, storage::Spool::Position first, Choice is_chosen);

  Session& session_;
  layout::DictionaryPointer compiled_for_;
  std::map<schema::ObjectId, std::unique_ptr<CompiledRule>> compiled_;

  std::set<schema::ObjectId> pending_assertions_;  ///< The states that must be checked as a whole.
  layout::RelationIds listed_;                     ///< Those with changes in the transaction's list.

  std::set<schema::ObjectId>
      newly_pending_assertions_;  ///< Since the immediate assertions were last checked, as is the next.
  storage::Spool::Position newly_listed_ = 0;
  std::unique_ptr<storage::Sorter> waiting_;  ///< Triggers, each with what it is to be fired for.
  std::size_t depth_ = 0;
  bool suppresses_read_triggers_ = false;  ///< While assertions read, and triggers that a read has fired.
};

}  // namespace preci::core
