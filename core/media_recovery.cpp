#include "core/media_recovery.h"

#include "base/datetime.h"
#include "core/database.h"
#include "storage/backup.h"

namespace preci::core {
namespace {

/// The folders that were named, which must exist, and those that the backup knows of, if they still do.
std::vector<std::string> log_folders_for(const RestoreRequest& request, const storage::LogPlaces& places,
                                         const Options& options) {
  const auto exists = [&](const std::string& path) { return options.files->kind(path) == storage::PathKind::folder; };
  std::vector<std::string> folders = request.log_folders;
  for (const std::string& folder : folders) {
    if (!exists(folder)) throw Error(sqlstate::missing_file, "there is no folder \"{}\" to read the log from", folder);
    if (storage::LogFolder({options.files, folder}, 0, storage::LogFolder::Access::read).files().empty()) {
      throw Error(sqlstate::missing_file, "there are no log files in \"{}\"", folder);
    }
  }
  for (const std::string& known : {places.archive, places.copy}) {
    if (known.empty()) continue;
    if (exists(known)) {
      folders.push_back(known);
    } else {
      options.notice(fmt::format("the log was also kept in \"{}\", which is not there now", known));
    }
  }
  return folders;
}

}  // namespace

std::optional<std::int64_t> restore(const RestoreRequest& request, const Options& options) {
  const storage::Backup backup({options.files, request.backup});
  std::int64_t last_time = deserialize<Journal::Summary>(backup.checkpoint().state).last_time;
  if (request.until && *request.until < last_time) {
    throw Error(sqlstate::invalid_parameter, "the backup already holds a commit of {} UTC, which is after {} UTC",
                format_timestamp(last_time), format_timestamp(*request.until))
        .hint("Restore an earlier backup.");
  }
  bool has_reached_time = false;
  const auto stops = [&](std::string_view bytes) {
    const auto kind = deserialize<LogRecord::Kind>(bytes);
    if (kind != LogRecord::Kind::commit && kind != LogRecord::Kind::prepare) return false;
    const std::int64_t time = deserialize<LogRecord>(bytes).time;
    has_reached_time = request.until && time > *request.until;
    if (!has_reached_time && kind == LogRecord::Kind::commit) last_time = time;
    return has_reached_time;
  };
  const std::int64_t backup_time = last_time;
  try {
    backup.restore({options.files, request.database}, log_folders_for(request, backup.checkpoint().log_places, options),
                   stops, options.notice);
  } catch (Error& failure) {
    if (failure.state() != sqlstate::damaged_data) throw;
    const std::string reached =
        last_time == backup_time
            ? ""
            : fmt::format(" The last commit before the damage was at {} UTC; --to an earlier time stops short of it.",
                          format_timestamp(last_time));
    throw std::move(failure).hint("Nothing was restored. --log names another folder that has the log." + reached);
  }
  if (request.until && !has_reached_time) options.notice("the log ends before that time, so all of it is restored");
  Options opening = options;
  opening.if_missing = storage::IfMissing::refuse;
  Database(request.database, opening).checkpoint();
  return last_time > 0 ? std::optional(last_time) : std::nullopt;
}

}  // namespace preci::core
