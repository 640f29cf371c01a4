#pragma once

#include "core/recovery/options.h"

// What is done with a database's files while it is not open here.

namespace preci::core {

struct RestoreRequest {
  std::string backup;
  std::string database;  ///< A new or empty folder.
  /// Where else to look for log, besides the archive and the second copy that the backup knows of.
  std::vector<std::string> log_folders;
  /// Only transactions that committed at or before this time are restored.
  std::optional<std::int64_t> until;
  /// Whether to go on without the archive or the second copy, and so perhaps without the latest commits.
  bool allows_data_loss = false;
};

/// Makes a database from a backup, and rolls it forward. Returns the time of the last commit that it has, if any.
std::optional<std::int64_t> restore(const RestoreRequest& request, const Options& options);

/// One log record, for people to read.
struct LogLine {
  std::string position;
  std::uint64_t transaction = 0;
  std::string action;
  std::string relation;
  std::string detail;
};

/// Visits the log that a database still has, its archive included. It takes no lock, so the database may be in use.
void list_log(const std::string& database, const Options& options, FunctionRef<void(const LogLine&)> visit);

}  // namespace preci::core
