#include "core/session/database.h"

#include "base/support/text.h"
#include "base/time/datetime.h"
#include "storage/checkpoint/backup.h"

namespace preci::core {
namespace {

constexpr std::size_t max_transaction_name_bytes = 200;
constexpr std::chrono::seconds patience_with_readers{2};

std::vector<TransactionId> ids_of(const std::map<TransactionId, RecoveryManager::ActiveTransaction>& writers) {
  std::vector<TransactionId> ids;
  for (const auto& [id, active] : writers) ids.push_back(id);
  return ids;
}

}  // namespace

Database::Database(const std::string& folder, Options options)
    : options_(std::move(options)),
      recovery_manager_(folder, options_),
      transaction_manager_(recovery_manager_.schema_versions().front(), recovery_manager_.last_writer(),
                           ids_of(recovery_manager_.writers())),
      usage_({options_.files, folder}),
      checkpointer_(recovery_manager_, options_) {
  for (auto& [id, active] : recovery_manager_.writers()) {
    auto entry = std::make_unique<InDoubt>();
    entry->transaction = std::make_unique<Transaction>(*this, entry->locker, nullptr, nullptr);
    const LogRecord prepare = entry->transaction->resume(active);
    entry->time = prepare.time;
    entry->user = prepare.user;
    in_doubt_[prepare.name] = std::move(entry);
    options_.notice(fmt::format("the prepared transaction \"{}\" is in doubt, and keeps its locks", prepare.name));
  }
}

Database::~Database() {
  const SchemaVersionPointer schema_version = transaction_manager_.schema_version();
  if (!recovery_manager_.pager().is_halted()) usage_.save(schema_version->dictionary()->global);
  for (const auto& [id, table] : schema_version->tables()) {
    if (!table.state->differs_from_shadow) continue;
    options_.notice(
        fmt::format("the private relation \"{}\" has changes that were not saved, and goes back to its shadow",
                    table.stored.relation().name));
  }
}

void Database::give_space_back(const std::set<std::string>& vacated,
                               const std::weak_ptr<const SchemaVersion>& superseded, FunctionRef<void()> poll) {
  const auto deadline = std::chrono::steady_clock::now() + patience_with_readers;
  while (!superseded.expired() && std::chrono::steady_clock::now() < deadline) {
    poll();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  bool has_moved = false;
  checkpointer_.checkpoint(
      {.after = [&](const storage::Checkpoint&) { has_moved = recovery_manager_.pack_areas(vacated, poll); }});
  if (has_moved) checkpoint();
}

void Database::back_up(const std::string& folder, FunctionRef<void()> poll) {
  const storage::Folder target{options_.files, folder};
  checkpointer_.checkpoint({.before = [&] { target.make_empty("a backup"); },
                            .after =
                                [&](const storage::Checkpoint& checkpoint) {
                                  storage::write_backup(recovery_manager_.storage(), checkpoint, target, poll);
                                }});
}

void Database::set_log_copy(const std::string& folder) {
  checkpointer_.checkpoint({.before = [&] { recovery_manager_.storage().set_log_copy(folder); }});
}

void Database::set_log_archive(const std::string& folder) {
  checkpointer_.checkpoint({.before = [&] { recovery_manager_.storage().set_log_archive(folder); }});
}

void Database::prepare(const std::string& name, schema::UserId user, std::unique_ptr<Transaction>& transaction) {
  if (name.size() > max_transaction_name_bytes) {
    throw Error(sqlstate::invalid_parameter, "a prepared transaction's name may have at most {} bytes",
                max_transaction_name_bytes);
  }
  std::unique_lock guard(in_doubt_mutex_);
  const auto [place, is_new] = in_doubt_.try_emplace(name, std::make_unique<InDoubt>());
  if (!is_new) throw Error(sqlstate::duplicate_object, "a transaction named \"{}\" is already prepared", name);
  InDoubt& entry = *place->second;
  entry.user = user;
  guard.unlock();
  const std::int64_t time = transaction->prepare(name, user, entry.locker);
  guard.lock();
  entry.transaction = std::move(transaction);
  entry.time = time;
}

std::map<std::string, std::int64_t> Database::in_doubt() const {
  const std::lock_guard guard(in_doubt_mutex_);
  std::map<std::string, std::int64_t> times;
  for (const auto& [name, entry] : in_doubt_) {
    if (entry->transaction) times[name] = entry->time;
  }
  return times;
}

void Database::decide(const std::string& name, bool commits, schema::UserId user) {
  const std::shared_lock deciding(deciding_);
  std::unique_lock guard(in_doubt_mutex_);
  const auto place = in_doubt_.find(name);
  if (place == in_doubt_.end())
    throw Error(sqlstate::unknown_object, "no transaction named \"{}\" is prepared", abbreviate(name));
  if (user != schema::owner_user && user != place->second->user)
    throw Error(sqlstate::no_privilege, "the transaction \"{}\" was prepared by another user", name);
  std::unique_ptr<Transaction> transaction = std::move(place->second->transaction);
  if (!transaction)
    throw Error(sqlstate::wrong_state, "another session is busy with the prepared transaction \"{}\"", name);
  guard.unlock();
  if (commits) {
    transaction->commit();
  } else {
    transaction->roll_back();
  }
  require_running();
  transaction.reset();
  checkpointer_.note_work();
  guard.lock();
  in_doubt_.erase(place);
}

std::int64_t Database::next_time() {
  std::int64_t last = last_time_;
  std::int64_t next = 0;
  do {
    next = std::max(current_timestamp(), last + 1);
  } while (!last_time_.compare_exchange_weak(last, next));
  return next;
}

}  // namespace preci::core
