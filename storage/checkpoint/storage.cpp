#include "storage/checkpoint/storage.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"
#include "storage/checkpoint/backup.h"
#include "storage/wal/log_successor.h"

namespace preci::storage {
namespace {

constexpr std::string_view lock_name = "lock";

/// Whether the folder holds a database. If not, it must be empty, or hold only the start of one that was never
/// finished: we never put files among somebody else's.
bool holds_database(const Folder& folder) {
  const std::vector<std::string> names = folder.list();
  const auto has = [&](std::string_view name) { return std::ranges::find(names, name) != names.end(); };
  if (has(CheckpointFiles::root_name) && (has("map.0") || has("map.1"))) return true;
  if (has(backup_manifest_name)) {
    throw Error(sqlstate::not_a_database, "\"{}\" is a backup, and not a database", folder.path)
        .hint("preci restore makes a database of it.");
  }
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

/// The latest files stay after they are needed, while they are few and small, so that there is a recent past to read.
LogBlock start_of_recent_past(const std::vector<LogBlock>& files) {
  constexpr std::size_t most_files = 16;
  constexpr LogBlock most_blocks = 256;
  const auto recent = files.end() - static_cast<std::ptrdiff_t>(std::min(files.size(), most_files));
  return *std::find_if(recent, files.end(), [&](LogBlock first) { return files.back() - first <= most_blocks; });
}

/// A folder that cannot be written is the usual reason for leaving it, so a failure is only a notice.
void leave_log_folder(const Folder& former, const std::optional<Folder>& successor, const Notice& notice) {
  if (former.path.empty()) return;
  try {
    note_log_successor(former, successor ? successor->path : "");
  } catch (const Error& failure) {
    notice(fmt::format("older backups will not know where the log has gone, so take a new one: {}", failure.what()));
  }
}

}  // namespace

Storage::Storage(const Folder& folder, IfMissing if_missing, std::size_t pool_bytes, Notice notice)
    : folder_(folder), notice_(std::move(notice)), checkpoints_(folder), pager_(folder, pool_bytes) {
  prepare_folder(folder_, if_missing);
  try {
    lock_ = folder_.files->lock(folder_.path_of(lock_name));
  } catch (Error& refusal) {
    const std::string address = refusal.state() == sqlstate::in_use ? announced(folder_).address : "";
    throw std::move(refusal).hint(
        address.empty() ? "" : fmt::format("It is being served. Give {} in place of the folder.", address));
  }
  is_new_ = !holds_database(folder_);  // Asked again, now that no other process can be making it.
  if (is_new_) {
    create();
  } else {
    open();
  }
  log_ = std::make_unique<Log>(folder_, database_id(), notice_);
  if (!is_new_) open_log_places();
}

void Storage::require_database(const Folder& folder) {
  prepare_folder(folder, IfMissing::refuse);
}

void Storage::announce(const Announcement& server) {
  const std::string note = server.address + ' ' + server.key;
  folder_.open(lock_name)->write(FileLock::note_offset, note.substr(0, FileLock::note_offset));
}

Announcement Storage::announced(const Folder& folder) {
  if (!folder.has(lock_name)) return {};
  std::string note(FileLock::note_offset, ' ');
  folder.open_to_read(lock_name)->read(FileLock::note_offset, note);
  const std::size_t space = note.find(' ');
  return {note.substr(0, space), std::string(trim(note.substr(std::min(space, note.size()))))};
}

void Storage::create() {
  checkpoints_.choose_database_id();
  checkpoints_.create();
  pager_.restore({}, database_id());
}

void Storage::open() {
  opened_ = checkpoints_.read();
  cut_block_ = opened_.replay_start;
  pager_.restore(opened_.pages, database_id());
}

void Storage::open_log_places() {
  LogPlaces& places = opened_.log_places;
  const std::string before = serialize(places);
  if ((!places.copy.empty() || !places.archive.empty()) && places.home != folder_.files->absolute(folder_.path)) {
    notice_(fmt::format("log_copy and log_archive are now off, since they were set for the database at \"{}\"",
                        places.home));
    places = {};
  }
  try {
    if (!places.copy.empty() && folder_.files->kind(places.copy) == PathKind::missing) {
      notice_(fmt::format("the second copy of the log was missing, and is made again in \"{}\"", places.copy));
      folder_.files->make_folder(places.copy);
    }
    if (!places.copy.empty()) log_->open_copy({folder_.files, places.copy});
  } catch (const Error& failure) {
    notice_(fmt::format("log_copy is now off: {}", failure.what()));
    places.copy.clear();
  }
  if (!places.archive.empty() && is_ahead(places.archive)) {
    notice_(fmt::format("log_archive is now off: \"{}\" has later log than this database, which must be an old copy",
                        places.archive));
    places.archive.clear();
  }
  // A copy that has missed a write must never be consulted again, so this is made durable before anything is logged.
  if (serialize(places) != before) checkpoints_.write(opened_);
  log_places_ = places;
}

bool Storage::is_ahead(const std::string& archive) const {
  try {
    const std::vector<LogBlock> own = log_->sources().files();
    const std::vector<LogBlock> archived =
        LogFolder({folder_.files, archive}, database_id(), LogFolder::Access::read).files();
    return !own.empty() && !archived.empty() && archived.back() > own.back();
  } catch (const Error&) {
    return false;  // The next checkpoint says what is wrong with it.
  }
}

void Storage::replay(FunctionRef<void(Lsn, std::string_view)> visit) {
  opened_.state = {};
  log_->replay(opened_.replay_start, visit);
}

LogPlaces Storage::log_places() const {
  const std::lock_guard guard(places_mutex_);
  LogPlaces places = log_places_;
  if (log_->sources().folders.size() == 1) places.copy.clear();
  return places;
}

Storage::Cut Storage::cut(FunctionRef<void(ImageWriter&)> save, Lsn oldest_needed) {
  return pager_.critical([&] {
    Checkpoint checkpoint{
        .log_places = log_places(), .replay_start = log_->start_file(), .state_version = current_format};
    checkpoint.undo_start = oldest_needed == Lsn::none ? checkpoint.replay_start : LogBatch::block_of(oldest_needed);
    ImageWriter writer(checkpoint.state);
    save(writer);
    checkpoint.pages = pager_.cut(writer.segments);
    cut_block_ = checkpoint.replay_start;
    return Cut{std::move(checkpoint), std::move(writer.segments)};
  });
}

void Storage::write(const Cut& cut) {
  const Checkpoint& checkpoint = cut.checkpoint;
  pager_.critical([&] {
    pager_.write(checkpoint.pages, cut.segments);
    // The pages hold changes of open transactions, which restart must be able to undo.
    log_->sync();
    checkpoints_.write(checkpoint);
    pager_.finish_checkpoint(checkpoint.pages);
  });
  const LogBlock archived_end = archive_log(checkpoint.log_places.archive);
  pager_.critical([&] {
    log_->discard_before(
        std::min({checkpoint.undo_start, archived_end, start_of_recent_past(log_->sources().files())}));
  });
}

LogBlock Storage::archive_log(const std::string& archive) {
  const LogSources sources = log_->sources();
  const std::vector<LogBlock> files = sources.files();
  if (archive.empty()) return files.back();
  std::size_t done = 0;
  try {
    LogFolder target({folder_.files, archive}, database_id(), LogFolder::Access::write);
    const std::vector<LogBlock> archived = target.files();
    for (; done + 1 < files.size(); ++done) {
      if (!archived.empty() && files[done] < archived.back()) continue;
      sources.copy_to(target, files[done], files[done + 1]);
      // The next file, empty as yet, vouches for this one: damage at its end cannot pass for a torn write.
      target.start_file(files[done + 1]);
    }
  } catch (const Error& failure) {
    notice_(fmt::format("the log is kept until it can be archived: {}", failure.what()));
  }
  return files[done];
}

std::optional<Folder> Storage::claim_folder(const std::string& path, std::string_view purpose) {
  if (path.empty()) return std::nullopt;
  const Folder folder{folder_.files, folder_.files->absolute(path)};
  if (const LogPlaces places = log_places(); folder.path == places.copy || folder.path == places.archive) {
    throw Error(sqlstate::wrong_state, "\"{}\" is in use for the log already", path);
  }
  folder.make_empty(purpose);
  const std::lock_guard guard(places_mutex_);
  log_places_.home = folder_.files->absolute(folder_.path);
  return folder;
}

void Storage::set_log_copy(const std::string& path) {
  if (!path.empty() && folder_.files->absolute(path) == log_places().copy) return;
  const auto folder = claim_folder(path, "the second copy of the log");
  const std::string former = log_places().copy;
  log_->set_copy(folder);
  leave_log_folder({folder_.files, former}, folder, notice_);
  const std::lock_guard guard(places_mutex_);
  log_places_.copy = folder ? folder->path : "";
}

void Storage::set_log_archive(const std::string& path) {
  if (!path.empty() && folder_.files->absolute(path) == log_places().archive) return;
  const auto folder = claim_folder(path, "the archive of the log");
  leave_log_folder({folder_.files, log_places().archive}, folder, notice_);
  const std::lock_guard guard(places_mutex_);
  log_places_.archive = folder ? folder->path : "";
}

}  // namespace preci::storage
