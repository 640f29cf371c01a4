#include "storage/storage.h"

#include <algorithm>

#include "base/error.h"

namespace preci::storage {
namespace {

constexpr std::string_view lock_name = "lock";

/// Whether the folder holds a database. If not, it must be empty, or hold only the start of one that was never
/// finished: we never put files among somebody else's.
bool holds_database(const Folder& folder) {
  const std::vector<std::string> names = folder.list();
  const auto has = [&](std::string_view name) { return std::ranges::find(names, name) != names.end(); };
  if (has(CheckpointFiles::root_name) && (has("map.0") || has("map.1"))) return true;
  const auto is_foreign = [](const std::string& name) { return name != lock_name && name != "lost+found"; };
  const auto foreign = std::ranges::find_if(names, is_foreign);
  if (foreign == names.end() || has(CheckpointFiles::unfinished_root_name)) return false;
  throw Error(sqlstate::not_a_database,
              "\"{}\" is not a PRECI database: it holds \"{}\", but not a database's root and map files", folder.path,
              *foreign);
}

void prepare_folder(const Folder& folder, IfMissing if_missing) {
  const PathKind kind = folder.files->kind(folder.path);
  if (kind == PathKind::file) {
    throw Error(sqlstate::not_a_database, "\"{}\" is not a PRECI database: it is a file, and a database is a folder",
                folder.path);
  }
  if (kind == PathKind::folder && holds_database(folder)) return;
  if (if_missing == IfMissing::refuse)
    throw Error(sqlstate::not_a_database, "there is no database at \"{}\"", folder.path);
  if (kind == PathKind::missing) folder.files->make_folder(folder.path);
}

}  // namespace

Storage::Storage(const Folder& folder, IfMissing if_missing, std::size_t pool_bytes)
    : folder_(folder), checkpoints_(folder), pager_(folder, pool_bytes) {
  prepare_folder(folder_, if_missing);
  lock_ = folder_.files->lock(folder_.path_of(lock_name));
  is_new_ = !holds_database(folder_);  // Asked again, now that no other process can be making it.
  is_new_ ? create() : open();
}

void Storage::create() {
  checkpoints_.create();
  log_ = std::make_unique<Log>(folder_, checkpoints_.database_id());
}

void Storage::open() {
  saved_state_ = checkpoints_.read();
  Reader reader(saved_state_);
  reader(replay_start_);
  pager_.restore(reader);
  saved_state_.erase(0, saved_state_.size() - reader.remaining());
  log_ = std::make_unique<Log>(folder_, checkpoints_.database_id());
}

std::optional<std::string> Storage::replay(FunctionRef<void(Lsn, std::string_view)> visit) {
  return log_->replay(replay_start_, visit);
}

void Storage::checkpoint(FunctionRef<void(Writer&)> save, Lsn oldest_needed) {
  critical([&] {
    // The log goes first: the pages hold changes of open transactions, which restart must be able to undo.
    const LogBlock start = log_->start_file();
    pager_.flush();
    std::string contents;
    Writer writer(contents);
    writer(start);
    pager_.save(writer);
    save(writer);
    checkpoints_.write(contents);

    replay_start_ = start;
    pager_.finish_checkpoint();
    log_->discard_before(oldest_needed == Lsn::none ? start : Log::block_of(oldest_needed));
  });
}

}  // namespace preci::storage
