#pragma once

#include "storage/checkpoint/storage.h"

// A backup is a folder: the pages of one checkpoint in files like the database's own, the log from that checkpoint to
// the end of the copying, and a manifest. The manifest is written last, so an unfinished backup is never taken for one.

namespace preci::storage {

inline constexpr std::string_view backup_manifest_name = "backup";

/// Copies the latest checkpoint while work goes on, testing every checksum. No other may be written meanwhile.
/// `target` must be empty. `poll` may stop the work by throwing.
void write_backup(Storage& storage, const Checkpoint& checkpoint, const Folder& target, FunctionRef<void()> poll);

class Backup {
 public:
  explicit Backup(Folder folder);

  const Checkpoint& checkpoint() const { return manifest_.checkpoint; }

  /// Whether the folder has log of this backup's database, from the backup's checkpoint or later.
  bool is_continued_in(const std::string& log_folder) const;

  /// Makes a database in a new or empty folder, and calls `roll_forward` to open it. Its log is the backup's, and then
  /// whatever follows in `log_folders`, up to the first record at which `stops` is true. The new database has an id of
  /// its own, so its log can never be mixed with the old one's. A failure leaves the folder empty.
  void restore(const Folder& target, const std::vector<std::string>& log_folders,
               FunctionRef<bool(std::string_view)> stops, FunctionRef<void()> roll_forward, const Notice& notice) const;

  struct Manifest {
    std::uint64_t database_id = 0;
    LogBlock log_end = 0;
    Checkpoint checkpoint;

    static void stored_fields(auto& self, auto& archive) { archive(self.database_id, self.log_end, self.checkpoint); }
  };

 private:
  void copy_log(const LogSources& sources, LogFolder& target, FunctionRef<bool(std::string_view)> stops,
                const Notice& notice) const;

  Folder folder_;
  Manifest manifest_;
};

}  // namespace preci::storage
