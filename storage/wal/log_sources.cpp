#include "storage/wal/log_sources.h"

#include <set>

#include "base/support/error.h"

namespace preci::storage {

std::vector<LogBlock> LogSources::files() const {
  std::set<LogBlock> firsts;
  for (const auto& folder : folders) {
    for (const LogBlock first : folder->files()) firsts.insert(first);
  }
  return {firsts.begin(), firsts.end()};
}

std::optional<LogBatch> LogSources::read(LogBlock block) const {
  for (const auto& folder : folders) {
    if (auto batch = folder->read(block)) return batch;
  }
  return std::nullopt;
}

LogBatch LogSources::require(LogBlock block) const {
  auto batch = read(block);
  if (!batch) fail_damaged(*folders.front(), block);
  return std::move(*batch);
}

std::optional<std::string> LogSources::check_end(LogBlock block) const {
  std::optional<std::string> torn;
  for (const auto& folder : folders) {
    const LogFolder::Tail tail = folder->examine(block);
    if (tail == LogFolder::Tail::vouched) fail_damaged(*folder, block);
    if (tail == LogFolder::Tail::torn && !torn) torn = folder->describe(block);
  }
  return torn;
}

void LogSources::copy_to(LogFolder& target, LogBlock first, LogBlock end) const {
  LogBlock block = first;
  target.add_file(first, [&]() -> std::optional<LogBatch> {
    if (block >= end) return std::nullopt;
    LogBatch batch = require(block);
    block = batch.end();
    return batch;
  });
}

void LogSources::fail_damaged(LogFolder& folder, LogBlock block) {
  throw Error(sqlstate::damaged_data, "the log is damaged or missing at {}{}", folder.describe(block),
              folder.has_room_for(block)
                  ? ""
                  : fmt::format(", where that file ends: \"{}\" may be lost", LogFolder::file_name(block)))
      .hint("Committed work may lie beyond that point, so it is not skipped. Restore the database from a backup.");
}

}  // namespace preci::storage
