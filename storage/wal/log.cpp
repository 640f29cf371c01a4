#include "storage/wal/log.h"

#include <algorithm>

#include "base/support/archive.h"
#include "base/support/error.h"
#include "storage/sync/unlocked.h"

namespace preci::storage {
namespace {

/// A batch is closed once it has grown past this, so that every record starts at an offset that an Lsn can hold.
constexpr std::size_t full_batch_bytes = 256U << 10;

/// Gives a folder the files that only others have, up to where each stops being sound.
void add_missing_files(const LogSources& sources, LogFolder& folder) {
  const std::vector<LogBlock> present = folder.files();
  const std::vector<LogBlock> all = sources.files();
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (std::ranges::binary_search(present, all[i])) continue;
    LogBlock block = all[i];
    folder.add_file(block, [&] {
      auto batch = i + 1 < all.size() && block >= all[i + 1] ? std::nullopt : sources.read(block);
      if (batch) block = batch->end();
      return batch;
    });
  }
}

}  // namespace

Log::Log(const Folder& folder, std::uint64_t database_id, Notice notice)
    : database_id_(database_id), notice_(std::move(notice)) {
  copies_.folders.push_back(std::make_shared<LogFolder>(folder, database_id, LogFolder::Access::write));
}

void Log::open_copy(const Folder& folder) {
  LogSources both = copies_;
  both.folders.push_back(std::make_shared<LogFolder>(folder, database_id_, LogFolder::Access::write));
  for (const auto& copy : both.folders) add_missing_files(both, *copy);
  copies_ = both;
}

void Log::replay(LogBlock start, FunctionRef<void(Lsn, std::string_view)> visit) {
  const std::vector<LogBlock> files = copies_.files();
  if (!std::ranges::binary_search(files, start)) {
    throw Error(sqlstate::damaged_data, "the log file that begins at block {:x} is missing from \"{}\"", start,
                copies_.folders.front()->folder().path)
        .hint("Restore the database from a backup.");
  }
  LogBlock end = start;
  LogBlock vouched_end = files.back();
  while (const auto batch = copies_.read(end)) {
    vouched_end = std::max(vouched_end, batch->durable_end);
    if (copies_.folders.size() > 1) mend(*batch);
    batch->for_each(visit);
    is_sealed_ = batch->records.empty();
    end = batch->end();
  }
  if (const auto torn = copies_.check_end(end))
    notice_(fmt::format("an unfinished write was cut off the log at {}", *torn));
  for (const auto& copy : copies_.folders) {
    copy->sync();
    copy->cut(end);
    if (end > start) copy->folder().sync();
    if (vouched_end < end) write_again(*copy, vouched_end, end);
  }
  file_start_ = copies_.files().back();
  end_ = durable_end_ = open_.block = end;
}

// Batches that nothing vouches for may have been read from the system's cache. If their sync failed, the system counts
// them as written, and no later sync saves them. But they may just as well be durable and acknowledged, so they go to a
// new file, where a power cut cannot tear the only copy.
void Log::write_again(LogFolder& copy, LogBlock first, LogBlock end) {
  try {
    copies_.copy_to(copy, first, end);
  } catch (const Error& failure) {
    if (failure.state() != sqlstate::disk_full) throw;
    // Writing the same bytes over themselves needs no room, so the database still opens.
    for (LogBlock block = first; block < end;) {
      const LogBatch batch = copies_.require(block);
      copy.write(batch);
      block = batch.end();
    }
    copy.sync();
  }
}

void Log::mend(const LogBatch& batch) {
  for (const auto& copy : copies_.folders) {
    if (copy->read(batch.block) == batch) continue;
    copy->write(batch);
    notice_(fmt::format("the log at {} was mended from its other copy", copy->describe(batch.block)));
  }
}

// What the copy already has is part of the same log, so a restart that still consults it only mends it.
void Log::in_each_copy(LogSources& copies, FunctionRef<void(LogFolder&)> work) {
  work(*copies.folders.front());
  try {
    if (copies.folders.size() > 1) work(*copies.folders.back());
  } catch (const Error& failure) {
    const auto failed = std::move(copies.folders.back());
    copies.folders.pop_back();
    Guard guard(mutex_);
    if (std::erase(copies_.folders, failed) == 0) return;
    guard.unlock();
    notice_(fmt::format("log_copy is now off: {}", failure.what()));
  }
}

void Log::set_copy(const std::optional<Folder>& folder) {
  Guard guard(mutex_);
  flush(guard, true);
  std::exception_ptr refusal;  // A folder that cannot take the copy is no reason to stop the log.
  as_writer(guard, [&] {
    const LogSources present = sources();
    LogSources next{{present.folders.front()}};
    try {
      if (folder) {
        next.folders.push_back(std::make_shared<LogFolder>(*folder, database_id_, LogFolder::Access::write));
        add_missing_files(present, *next.folders.back());
      }
      const Guard changing(mutex_);
      copies_ = next;
    } catch (const Error&) {
      refusal = std::current_exception();
    }
  });
  if (refusal) std::rethrow_exception(refusal);
}

Lsn Log::append(std::string_view record) {
  const Guard guard(mutex_);
  const Lsn lsn = open_.lsn_at(open_.records.size());
  Writer(open_.records).text(record);
  is_sealed_ = false;
  if (open_.records.size() >= full_batch_bytes) close_batch();
  return lsn;
}

void Log::close_batch() {
  const LogBlock end = open_.end();
  jobs_.push_back({std::exchange(open_, {end})});
  end_ = end;
  has_jobs_ = true;
}

void Log::as_writer(Guard& guard, FunctionRef<void()> work) {
  written_.wait(guard, [&] { return !is_writing_; });
  if (failure_) std::rethrow_exception(failure_);
  is_writing_ = true;
  try {
    unlocked(guard, work);
  } catch (...) {
    failure_ = std::current_exception();
  }
  is_writing_ = false;
  written_.notify_all();
  if (failure_) std::rethrow_exception(failure_);
}

void Log::flush(Guard& guard, bool durably) {
  written_.wait(guard, [&] { return !is_writing_; });
  if (durably && !open_.records.empty()) close_batch();
  // Jobs stay in the queue until they are done, so that their records can be read meanwhile.
  std::vector<Job*> jobs;
  for (Job& job : jobs_) jobs.push_back(&job);
  const LogBlock end = open_.block;
  LogBlock durable_end = durable_end_;
  LogSources copies = copies_;
  const auto sync_all = [&](LogBlock up_to) {
    in_each_copy(copies, [](LogFolder& copy) { copy.sync(); });
    durable_end = up_to;
  };
  as_writer(guard, [&] {
    for (Job* job : jobs) {
      if (job->starts_file) sync_all(job->batch.block);
      job->batch.durable_end = durable_end;
      in_each_copy(copies, [&](LogFolder& copy) {
        if (job->starts_file) {
          copy.start_file(job->batch.block);
        } else {
          copy.write(job->batch);
        }
      });
    }
    if (durably) sync_all(end);
  });
  jobs_.erase(jobs_.begin(), jobs_.begin() + std::ssize(jobs));
  has_jobs_ = !jobs_.empty();
  durable_end_ = durable_end;
}

void Log::write_behind() {
  if (!has_jobs_.load(std::memory_order_relaxed)) return;
  constexpr std::size_t tolerated_jobs = 8;
  constexpr LogBlock tolerated_blocks = 1024;  // Syncing as it goes keeps the next commit from waiting for a backlog.
  Guard guard(mutex_);
  if (!is_writing_ || jobs_.size() > tolerated_jobs) flush(guard, open_.block - durable_end_ > tolerated_blocks);
}

void Log::sync(Lsn lsn) {
  Guard guard(mutex_);
  const auto is_durable = [&] { return LogBatch::block_of(lsn) < durable_end_; };
  written_.wait(guard, [&] { return is_durable() || !is_writing_; });
  if (!is_durable()) flush(guard, true);
}

LogBlock Log::sync() {
  Guard guard(mutex_);
  flush(guard, true);
  return durable_end_;
}

void Log::seal() {
  Guard guard(mutex_);
  if (is_sealed_) return;
  flush(guard, true);
  if (!open_.records.empty() || !jobs_.empty()) return;  // What has come since will vouch.
  is_sealed_ = true;
  close_batch();
  flush(guard, true);
}

std::string_view Log::RecordReader::read(Lsn lsn) {
  const LogBlock block = LogBatch::block_of(lsn);
  if (batch_.block == block) return batch_.record(lsn);
  Guard guard(log_.mutex_);
  if (log_.open_.block == block) return unwritten_ = log_.open_.record(lsn);
  for (const Job& job : log_.jobs_) {
    if (!job.starts_file && job.batch.block == block) return unwritten_ = job.batch.record(lsn);
  }
  const LogSources copies = log_.copies_;
  guard.unlock();
  batch_ = copies.require(block);
  return batch_.record(lsn);
}

LogBlock Log::start_file() {
  const Guard guard(mutex_);
  if (!open_.records.empty()) close_batch();
  if (file_start_ != open_.block) jobs_.push_back({{open_.block}, true});
  is_sealed_ = true;
  return file_start_ = open_.block;
}

void Log::discard_before(LogBlock block) {
  LogSources copies = sources();
  in_each_copy(copies, [&](LogFolder& copy) {
    const std::vector<LogBlock> files = copy.files();
    for (std::size_t i = 0; i + 1 < files.size() && files[i + 1] <= block; ++i) copy.retire_file(files[i]);
  });
}

void Log::trim() {
  Guard guard(mutex_);
  flush(guard, true);
  const LogBlock end = durable_end_;
  as_writer(guard, [&] {
    LogSources copies = sources();
    in_each_copy(copies, [&](LogFolder& copy) { copy.trim(end); });
  });
}

LogSources Log::sources() const {
  const Guard guard(mutex_);
  return copies_;
}

}  // namespace preci::storage
