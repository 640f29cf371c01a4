#include "base/time/datetime.h"
#include "core/session/session.h"

namespace preci::core {

Participant::Participant(Session& session) : host_(session) {
  host_.participants_.push_back(this);
}

Participant::~Participant() {
  std::erase(host_.participants_, this);
  for (Session::SavePoint& point : host_.save_points_) point.restorers.erase(this);
}

void Session::start_transaction() {
  pager_.require_writable();
  locker_.start_order = ++database_.transactions_begun_;
  transaction_ = std::make_unique<Transaction>(database_, locker_, &cancellation_, temporary_);
  mode_ = default_mode;
  deferrals_ = {};
  active_rules_.start_transaction();
  has_run_ = false;
  transaction_time_ = current_timestamp();
  set_transaction_start(transaction_time_);
}

void Session::end_transaction(bool committed) noexcept {
  save_points_.clear();
  pin_.release();
  transaction_.reset();
  set_transaction_start(std::nullopt);
  is_explicit_ = has_failed_ = is_at_integrity_point_ = false;
  for (Participant* participant : participants_) {
    if (committed) {
      participant->on_commit();
    } else {
      participant->on_roll_back();
    }
  }
}

void Session::require_not_failed() const {
  if (!has_failed_) return;
  throw Error(sqlstate::failed_transaction,
              "the transaction has failed, and statements are refused until it is rolled back");
}

void Session::require_writing(std::string_view what, const std::string& name) const {
  if (mode_.read_only) throw Error(sqlstate::read_only, "a read-only transaction cannot {} \"{}\"", what, name);
}

void Session::join_transaction() {
  if (defers_commit && !has_transaction()) start_transaction();
}

void Session::begin() {
  PRECI_ASSERT(!is_explicit_);
  if (!transaction_) start_transaction();
  is_explicit_ = true;
}

void Session::set_mode(TransactionMode mode) {
  require_not_failed();
  if (!transaction_) start_transaction();
  const bool is_fixed = has_run_ || !save_points_.empty();
  if (is_fixed && (mode.isolation != mode_.isolation || (mode_.read_only && !mode.read_only))) {
    throw Error(sqlstate::active_transaction,
                "the isolation level and READ WRITE must be set before the transaction's first statement");
  }
  mode_ = mode;
}

// The assertions are checked on a snapshot that is taken once their locks are held.
void Session::run_commit_checks() {
  if (transaction_->deferred().end() > 0)
    perform([&] { check_deferred_owners([](const schema::SetType&) { return true; }); });
  if (!active_rules_.has_pending_checks()) return;
  perform([&] { active_rules_.lock_assertions(); });
  perform([&] { active_rules_.check(); });
}

void Session::checking(FunctionRef<void()> checks) {
  try {
    checks();
  } catch (Error& error) {
    const auto point = std::ranges::find(save_points_.rbegin(), save_points_.rend(), "", &SavePoint::name);
    if (!error.state().code.starts_with("23") || point == save_points_.rend()) throw;
    return_to(std::prev(point.base()), CursorPositions::restored);
    is_at_integrity_point_ = true;
    throw std::move(error).hint(
        "The transaction has been backed out to its latest integrity point, and is still open.");
  }
}

void Session::enforce(std::optional<schema::ObjectId> assertion) {
  require_not_failed();
  if (!is_explicit_) throw Error(sqlstate::no_transaction, "integrity can be enforced only inside a transaction");
  const auto checks = [&] {
    if (!assertion) check_deferred_owners([](const schema::SetType&) { return true; });
    active_rules_.check(assertion);
  };
  try {
    checking([&] { perform(checks); });
  } catch (Error& error) {
    if (is_at_integrity_point_ || !error.state().code.starts_with("23")) throw;
    const TransactionMode mode = mode_;
    roll_back();
    begin();
    set_mode(mode);
    is_at_integrity_point_ = true;
    throw std::move(error).hint("The transaction has been backed out to its beginning, and is still open.");
  }
  if (assertion) return;
  if (!save_points_.empty() && save_points_.back().name.empty()) save_points_.pop_back();
  save("");
}

void Session::fail() noexcept {
  if (!std::exchange(is_at_integrity_point_, false)) back_out(SIZE_MAX);
}

void Session::commit() {
  PRECI_ASSERT(!schema_version_);
  try {
    require_not_failed();
    if (!transaction_) return;
    run_commit_checks();
    transaction_->commit();
    if (counted_ != storage::Lsn::none) database_.recovery_manager_.sync(std::exchange(counted_, storage::Lsn::none));
  } catch (...) {
    roll_back();
    throw;
  }
  temporary_ = transaction_->temporary_schema_version();
  end_transaction(true);
  if (!drifted_.empty()) reorganise_drifted();
}

void Session::roll_back() noexcept {
  if (!transaction_ && !is_explicit_) return;
  if (transaction_) transaction_->roll_back();
  end_transaction(false);
  forget_undone_sequences();
}

/// A later sequence may get the identifier of one whose creation was undone, and must not get its current value.
void Session::forget_undone_sequences() {
  if (current_values_.empty()) return;
  const SchemaVersionPointer own = transaction_ ? transaction_->own_schema_version() : nullptr;
  const SchemaVersionPointer shared = own ? own : database_.transaction_manager_.schema_version();
  const SchemaVersionPointer& temporary = transaction_ ? transaction_->temporary_schema_version() : temporary_;
  const auto has = [](const SchemaVersionPointer& schema_version, schema::SequenceId id) {
    return schema_version && schema_version->dictionary()->global.sequences.contains(id);
  };
  std::erase_if(current_values_,
                [&](const auto& entry) { return !has(shared, entry.first) && !has(temporary, entry.first); });
}

void Session::prepare(const std::string& name) {
  PRECI_ASSERT(is_explicit_);
  try {
    require_not_failed();
    if (transaction_->has_unlogged_work()) {
      throw Error(sqlstate::not_supported,
                  "a transaction that has changed temporary or private relations cannot be prepared");
    }
    run_commit_checks();
    database_.prepare(name, authorizer_.user(), transaction_);
  } catch (...) {
    roll_back();
    throw;
  }
  end_transaction(true);
}

void Session::save(std::string name, std::string data) {
  require_not_failed();
  if (!is_explicit_) throw Error(sqlstate::no_transaction, "a save point can be made only inside a transaction");
  if (data.size() > max_save_point_data_bytes) {
    throw Error(sqlstate::limit_exceeded, "a save point can carry at most {} bytes", max_save_point_data_bytes);
  }
  SavePoint point{std::move(name), std::move(data), transaction_->mark(), mode_, deferrals_};
  for (Participant* participant : participants_)
    point.restorers[participant] = {participant->remember(), participant->remember_cursors()};
  save_points_.push_back(std::move(point));
}

std::vector<Session::SavePoint>::iterator Session::find_save_point(const std::string& name) {
  if (!is_explicit_) throw Error(sqlstate::no_transaction, "there are no save points outside a transaction");
  const auto found = std::ranges::find(save_points_.rbegin(), save_points_.rend(), name, &SavePoint::name);
  if (found == save_points_.rend()) throw Error(sqlstate::unknown_save_point, "save point \"{}\" does not exist", name);
  return std::prev(found.base());
}

const std::string& Session::read_save(const std::string& name) {
  return find_save_point(name)->data;
}

void Session::return_to(std::vector<SavePoint>::iterator point, CursorPositions cursors) {
  save_points_.erase(point + 1, save_points_.end());
  transaction_->undo_to(point->mark);
  forget_undone_sequences();
  mode_ = point->mode;
  deferrals_ = point->deferrals;
  for (Participant* participant : participants_) {
    const auto restorer = point->restorers.find(participant);
    if (restorer == point->restorers.end()) {
      participant->on_roll_back();
      continue;
    }
    restorer->second.state();
    if (cursors == CursorPositions::restored && restorer->second.cursors) restorer->second.cursors();
  }
  if (!locks_reads()) return locks().release_to(point->mark.locks);
  // The user has seen what was read, and may act on it. So those locks are now as old as the save point.
  locks().downgrade_from(point->mark.locks);
  point->mark.locks = locks().set().size();
}

void Session::roll_back_to(const std::string& name, CursorPositions cursors) {
  return_to(find_save_point(name), cursors);
  has_failed_ = false;
}

void Session::release(const std::string& name) {
  require_not_failed();
  const auto is_named = [](const SavePoint& point) { return !point.name.empty(); };
  const auto point = find_save_point(name);
  mode_.read_only = point->mode.read_only;
  save_points_.erase(std::remove_if(point, save_points_.end(), is_named), save_points_.end());
}

bool Session::has_save_point(const std::string& name) const {
  return std::ranges::count(save_points_, name, &SavePoint::name) > 0;
}

void Session::back_out(std::size_t most_locks) noexcept {
  if (!is_explicit_) return roll_back();
  const auto point = std::ranges::partition_point(
      save_points_, [&](const SavePoint& saved) { return saved.mark.locks <= most_locks; });
  try {
    if (point == save_points_.begin()) {
      roll_back();
    } else {
      return_to(point - 1, CursorPositions::kept);
    }
  } catch (const std::exception&) {
    roll_back();
  }
  is_explicit_ = has_failed_ = true;
}

}  // namespace preci::core
