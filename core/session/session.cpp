#include "core/session/session.h"

#include "base/time/datetime.h"
#include "core/mvcc/parallel_scan.h"
#include "schema/dictionary/privileges.h"
#include "schema/dictionary/violations.h"

namespace preci::core {
namespace {

/// Unwinds a statement that is to be run again. It is no Error, so that no interface catches it.
struct Rerun {};

}  // namespace

Session::Session(Database& database, schema::UserId user)
    : database_(database),
      pager_(database.recovery_manager_.pager()),
      workspace_(database.recovery_manager_.workspace()),
      authorizer_(user),
      meter_(database.usage_),
      pin_(database.transaction_manager_),
      pending_owner_checks_(workspace_) {
  workspace_.poll = [this] { cancellation_.check(); };
  const layout::DictionaryPointer schemas = dictionary();
  authorizer_.consult(schemas);
  user_name_ = schema::user_name(schemas->global.authority, user);
}

Session::~Session() {
  roll_back();
}

void Session::set_rule_compilers(RuleCompiler for_expressions, ActiveRuleCompiler for_active_rules) {
  rules_.compiler = std::move(for_expressions);
  active_rules_.compiler = std::move(for_active_rules);
}

void Session::statement(FunctionRef<void()> work) {
  perform(work);
  tracer.flush();
  if (!is_explicit_ && !defers_commit) commit();
}

void Session::perform(FunctionRef<void()> work) {
  PRECI_ASSERT(!schema_version_);
  require_not_failed();
  if (!transaction_) start_transaction();
  const Transaction::Mark start = transaction_->mark();
  try {
    const CancellationToken::Timing timing(cancellation_);
    // The locks are kept, so each run gets further than the last.
    while (!attempt(work)) transaction_->undo_to(start);
  } catch (Error& error) {
    prepare_for_user(error);
    recover_from(start, &error);
    throw;
  } catch (...) {
    recover_from(start, nullptr);
    throw;
  }
}

bool Session::attempt(FunctionRef<void()> work) {
  pager_.require_writable();
  cancellation_.check();
  if (!std::exchange(has_run_, true)) {
    // Going back to a save point could make the transaction a writer again, whose reads must have been locked.
    const bool stays_read_only = (save_points_.empty() ? mode_ : save_points_.front().mode).read_only;
    keeps_snapshot_ = stays_read_only && mode_.isolation >= Isolation::repeatable_read;
  }
  if (pin_.snapshot() == nullptr) pin_.take_latest();
  SchemaVersionPointer own = transaction_->own_schema_version();
  const SchemaVersion& schema_version = own ? *own : *pin_.snapshot()->schema_version;
  // An old snapshot keeps no right that has been revoked since.
  if (keeps_snapshot_ && !own) {
    authorizer_.consult(database_.transaction_manager_.schema_version()->dictionary());
  } else {
    authorizer_.consult(schema_version.dictionary());
  }
  schema_version_ = &schema_version;
  own_schema_version_ = std::move(own);
  active_rules_.start_statement();
  is_at_integrity_point_ = false;
  set_transaction_start(transaction_time_);
  set_current_collation(schema_version_->dictionary()->global.collation);
  may_rerun_ = !keeps_snapshot_;
  statement_time_.reset();
  try {
    work();
    run_pending_checks();
  } catch (const Rerun&) {
    finish_attempt();
    return false;
  } catch (...) {
    finish_attempt();
    throw;
  }
  finish_attempt();
  return true;
}

void Session::finish_attempt() {
  for (; !parallel_scans_.empty(); parallel_scans_.pop_back()) {
    if (const auto scan = parallel_scans_.back().lock()) scan->stop();
  }
  schema_version_ = nullptr;
  own_schema_version_.reset();
  first_schema_version_.reset();
  pending_owner_checks_.clear();
  if (!pending_actions_.empty()) pending_actions_.clear();
  if (!keeps_snapshot_) pin_.release();
}

void Session::run_pending_checks() {
  active_rules_.fire_triggers();
  if (!pending_owner_checks_.is_empty()) check_pending_owners();
  active_rules_.check_immediate();
}

void Session::rerun() {
  if (may_rerun_) throw Rerun{};
  throw Error(sqlstate::serialization_failure, "another transaction has changed what this statement had begun to read")
      .hint("Run the transaction again.");
}

/// Hides the values that the user may not read, and tells the schema's name apart from the table's.
void Session::prepare_for_user(Error& error) {
  const Authorizer::Scope as_user(authorizer_, authorizer_.user());
  if (const auto relation = error.revealed_relation(); relation && !authorizer_.may({schema::ObjectId{*relation}}))
    error.conceal();
  if (error.fields().table.empty()) return;
  ErrorFields fields = schema::qualified(dictionary()->global, error.fields());
  std::move(error).about(std::move(fields));
}

void Session::recover_from(const Transaction::Mark& start, Error* error) {
  if (!is_explicit_) return roll_back();
  if (error == nullptr || error->state() != sqlstate::deadlock) {
    if (!pager_.is_halted()) transaction_->undo_to(start);
    return;
  }
  // Level 3 cannot give up its share locks and go on. If it kept them, the same deadlock would form again.
  if (locks_reads()) save_points_.clear();
  std::size_t most_locks = SIZE_MAX;
  for (const auto& [set, position] : locker_.contested())
    most_locks = std::min(most_locks, set == &locks().set() ? position : 0);
  back_out(most_locks);
  std::move(*error).hint(
      save_points_.empty() || save_points_.back().name.empty()
          ? "It has been undone. Roll it back, and run it again."
          : fmt::format("It has been undone as far as save point \"{}\". Roll back to that, and go on from there.",
                        save_points_.back().name));
}

const SchemaVersionPointer& Session::schema_version_of(schema::RelationId relation) const {
  PRECI_ASSERT(schema_version_);
  const SchemaVersionPointer& temporary = transaction_->temporary_schema_version();
  const SchemaVersionPointer& schema_version =
      temporary && temporary->find(relation) != nullptr ? temporary : statement_schema_version();
  if (schema_version->find(relation) == nullptr)
    throw Error(sqlstate::unknown_relation, "a relation has been dropped since the program began");
  return schema_version;
}

const Table& Session::table(schema::RelationId relation) const {
  PRECI_ASSERT(schema_version_);
  const Table* found = schema_version_->find(relation);
  return found != nullptr ? *found : schema_version_of(relation)->table(relation);
}

const Table& Session::table(Surrogate record) const {
  const SchemaVersionPointer& temporary = transaction_->temporary_schema_version();
  const Table* found = schema_version_->find(record.relation);
  if (found == nullptr && temporary) found = temporary->find(record.relation);
  if (found != nullptr && found->stored.epoch == record.epoch) return *found;
  throw Error(sqlstate::invalid_cursor_state, "a record was held while its relation was reorganised or dropped");
}

const layout::StoredSet& Session::stored_set(schema::SetId set) const {
  const SchemaVersionPointer& temporary = transaction_->temporary_schema_version();
  const layout::StoredSet* found = schema_version_->layout().find_set(set);
  if (found == nullptr && temporary) found = temporary->layout().find_set(set);
  if (found == nullptr) throw Error(sqlstate::unknown_object, "a set has been dropped since the program began");
  return *found;
}

}  // namespace preci::core
