#include "core/admin/media_recovery.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/time/datetime.h"
#include "core/session/database.h"
#include "storage/checkpoint/backup.h"
#include "storage/wal/log_successor.h"

namespace preci::core {
namespace {

/// The folders from which a backup is rolled forward: those that were named, those that the backup knows of, and
/// those that took over from any of these.
class LogFolders {
 public:
  LogFolders(const RestoreRequest& request, const storage::Backup& backup, const Options& options)
      : backup_(backup), options_(options) {
    seek(backup.checkpoint().log_places.archive);
    seek(backup.checkpoint().log_places.copy);
    for (const std::string& folder : request.log_folders) add_named(folder);
    if (request.allows_data_loss) stand_ins_ = SIZE_MAX;
  }

  const std::vector<std::string>& present() const { return present_; }

  /// Refuses unless each folder that is missing has a named one to stand in for it.
  void require_whole_log() const {
    if (missing_.size() > stand_ins_) {
      throw Error(sqlstate::missing_file,
                  "the log was kept in \"{}\", and is not there now, so commits after the backup could be lost",
                  join(missing_, "\" and \""))
          .hint(
              "Nothing was restored. Put the folder back, or name its new place with --log. With --allow-data-loss, "
              "the database is restored as far as the remaining log goes.");
    }
    for (const std::string& folder : missing_)
      options_.notice(fmt::format("the log was also kept in \"{}\", and is not there now", folder));
  }

 private:
  bool has(const std::string& folder) const {
    const auto is_same = [&](const std::string& other) {
      return options_.files->absolute(other) == options_.files->absolute(folder);
    };
    return std::ranges::any_of(present_, is_same);
  }

  void seek(const std::string& folder) {
    if (folder.empty() || has(folder)) return;
    if (backup_.is_continued_in(folder)) {
      add(folder);
    } else {
      missing_.push_back(folder);
    }
  }

  void add(const std::string& folder) {
    present_.push_back(folder);
    const auto successor = storage::log_successor({options_.files, folder});
    if (!successor) return;
    if (successor->empty())
      options_.notice(fmt::format("the database stopped keeping its log in \"{}\", and may have gone on", folder));
    seek(*successor);
  }

  void add_named(const std::string& path) {
    const storage::Folder folder{options_.files, path};
    if (options_.files->kind(path) != storage::PathKind::folder)
      throw Error(sqlstate::missing_file, "there is no folder \"{}\" to read the log from", path);
    if (storage::LogFolder(folder, 0, storage::LogFolder::Access::read).files().empty())
      throw Error(sqlstate::missing_file, "there are no log files in \"{}\"", path);
    if (has(path)) return;
    add(path);
    if (!backup_.is_continued_in(path) || folder.has(storage::backup_manifest_name)) return;
    // The database's own folder has the very end of the log, and a gap before that is refused.
    if (folder.has(storage::CheckpointFiles::root_name)) stand_ins_ = SIZE_MAX;
    if (stand_ins_ < SIZE_MAX) ++stand_ins_;
  }

  const storage::Backup& backup_;
  const Options& options_;
  std::vector<std::string> present_;
  std::vector<std::string> missing_;
  std::size_t stand_ins_ = 0;
};

/// Follows the commits in the log, and finds the first record that is after the time asked for.
class StoppingPoint {
 public:
  StoppingPoint(std::optional<std::int64_t> until, std::int64_t last_commit)
      : until_(until), last_commit_(last_commit) {}

  bool is_at(std::string_view record) {
    const auto kind = deserialize<LogRecord::Kind>(record);
    if (kind != LogRecord::Kind::commit && kind != LogRecord::Kind::prepare) return false;
    const std::int64_t time = deserialize<LogRecord>(record).time;
    is_reached_ = until_ && time > *until_;
    if (!is_reached_ && kind == LogRecord::Kind::commit) last_commit_ = time;
    return is_reached_;
  }

  bool is_reached() const { return is_reached_; }
  /// The time of the last commit before the point; zero if there is none.
  std::int64_t last_commit() const { return last_commit_; }

 private:
  std::optional<std::int64_t> until_;
  std::int64_t last_commit_;
  bool is_reached_ = false;
};

}  // namespace

std::optional<std::int64_t> restore(const RestoreRequest& request, const Options& options) {
  const storage::Backup backup({options.files, request.backup});
  const std::int64_t backup_time = RecoveryManager::summary_in(backup.checkpoint()).last_time;
  if (request.until && *request.until < backup_time) {
    throw Error(sqlstate::invalid_parameter, "the backup already holds a commit of {} UTC, which is after {} UTC",
                format_timestamp(backup_time), format_timestamp(*request.until))
        .hint("Restore an earlier backup.");
  }
  const LogFolders folders(request, backup, options);
  if (!request.until) folders.require_whole_log();

  StoppingPoint stop(request.until, backup_time);
  bool is_copied = false;
  const auto roll_forward = [&] {
    is_copied = true;
    if (request.until && !stop.is_reached()) {
      folders.require_whole_log();
      options.notice("the log ends before that time, so all of it is restored");
    }
    Options opening = options;
    opening.if_missing = storage::IfMissing::refuse;
    Database(request.database, opening).checkpoint();
  };
  try {
    backup.restore(
        {options.files, request.database}, folders.present(),
        [&](std::string_view record) { return stop.is_at(record); }, roll_forward, options.notice);
  } catch (Error& failure) {
    if (failure.state() != sqlstate::damaged_data) throw;
    if (is_copied) throw std::move(failure).hint("Nothing was restored. --to an earlier time may stop short of it.");
    std::string advice = "Nothing was restored. --log names another folder that has the log.";
    if (stop.last_commit() != backup_time) {
      advice += fmt::format(" The last commit before the damage was at {} UTC; --to an earlier time stops short of it.",
                            format_timestamp(stop.last_commit()));
    }
    throw std::move(failure).hint(advice);
  }
  return stop.last_commit() > 0 ? std::optional(stop.last_commit()) : std::nullopt;
}

}  // namespace preci::core
