#include "core/media_recovery.h"

#include "base/datetime.h"
#include "core/database.h"
#include "storage/backup.h"

namespace preci::core {
namespace {

struct LogFolders {
  std::vector<std::string> present;
  /// Those that the backup knows of, which no longer have its log, and for which no named folder stands in.
  std::vector<std::string> missing;
};

/// The folders that were named, which must have log, and those that the backup knows of.
LogFolders find_log_folders(const RestoreRequest& request, const storage::Backup& backup, const Options& options) {
  bool has_stand_in = false;
  for (const std::string& folder : request.log_folders) {
    if (options.files->kind(folder) != storage::PathKind::folder)
      throw Error(sqlstate::missing_file, "there is no folder \"{}\" to read the log from", folder);
    if (storage::LogFolder({options.files, folder}, 0, storage::LogFolder::Access::read).files().empty())
      throw Error(sqlstate::missing_file, "there are no log files in \"{}\"", folder);
    if (backup.is_continued_in(folder)) has_stand_in = true;
  }
  LogFolders folders{.present = request.log_folders};
  const storage::LogPlaces& places = backup.checkpoint().log_places;
  for (const std::string& known : {places.archive, places.copy}) {
    if (known.empty()) continue;
    if (backup.is_continued_in(known)) {
      folders.present.push_back(known);
    } else if (has_stand_in || request.allows_data_loss) {
      options.notice(fmt::format("the log was also kept in \"{}\", and is not there now", known));
    } else {
      folders.missing.push_back(known);
    }
  }
  return folders;
}

void require_whole_log(const LogFolders& folders) {
  if (folders.missing.empty()) return;
  throw Error(sqlstate::missing_file,
              "the log was kept in \"{}\", and is not there now, so commits after the backup could be lost",
              folders.missing.front())
      .hint(
          "Nothing was restored. Put the folder back, or name its new place with --log. With --allow-data-loss, the "
          "database is restored as far as the remaining log goes.");
}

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
  const std::int64_t backup_time = Journal::summary_in(backup.checkpoint()).last_time;
  if (request.until && *request.until < backup_time) {
    throw Error(sqlstate::invalid_parameter, "the backup already holds a commit of {} UTC, which is after {} UTC",
                format_timestamp(backup_time), format_timestamp(*request.until))
        .hint("Restore an earlier backup.");
  }
  const LogFolders folders = find_log_folders(request, backup, options);
  if (!request.until) require_whole_log(folders);

  StoppingPoint stop(request.until, backup_time);
  bool is_copied = false;
  const auto roll_forward = [&] {
    is_copied = true;
    if (request.until && !stop.is_reached()) {
      require_whole_log(folders);
      options.notice("the log ends before that time, so all of it is restored");
    }
    Options opening = options;
    opening.if_missing = storage::IfMissing::refuse;
    Database(request.database, opening).checkpoint();
  };
  try {
    backup.restore(
        {options.files, request.database}, folders.present, [&](std::string_view record) { return stop.is_at(record); },
        roll_forward, options.notice);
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
