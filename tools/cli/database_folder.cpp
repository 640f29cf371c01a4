#include "tools/cli/database_folder.h"

#include <atomic>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <set>
#include <utility>

namespace preci::cli {

/// Passes every call on, and notes what is made for a new database. It holds the database's lock itself until it has
/// removed all that, so no other process can have opened the folder in between.
class DatabaseFolder::Files final : public storage::FileSystem {
 public:
  Files(storage::FileSystem& real, std::string folder) : real_(real), folder_(std::move(folder)) {}
  Files(const Files&) = delete;
  Files& operator=(const Files&) = delete;

  // A path sorts after those of its folders, and a folder stays if somebody else has put anything in it.
  ~Files() override {
    if (!is_provisional_) return;
    for (auto path = made_.rbegin(); path != made_.rend(); ++path) std::remove(path->c_str());
  }

  bool is_provisional() const { return is_provisional_; }
  bool has_found_database() const { return has_found_database_; }
  void keep() { is_provisional_ = false; }

  void make_folder(const std::string& folder) override {
    std::filesystem::path above = folder;
    for (; !above.empty() && kind(above) == storage::PathKind::missing; above = above.parent_path()) {
      if (folder == folder_ || is_inside(above)) note(above);
    }
    real_.make_folder(folder);
  }

  std::unique_ptr<storage::File> create(const std::string& path) override {
    if (is_inside(path)) note(path);
    return real_.create(path);
  }

  void rename(const std::string& from, const std::string& to) override {
    if (is_inside(to)) note(to);
    real_.rename(from, to);
  }

  std::unique_ptr<storage::FileLock> lock(const std::string& path) override {
    const bool is_missing = kind(path) == storage::PathKind::missing;
    lock_ = real_.lock(path);
    if (is_missing) note(path);
    has_found_database_ = has_database();
    is_provisional_ = !has_found_database_;
    return std::make_unique<storage::FileLock>();
  }

  storage::PathKind kind(const std::string& path) override { return real_.kind(path); }
  std::string absolute(const std::string& path) override { return real_.absolute(path); }
  std::vector<std::string> list(const std::string& folder) override { return real_.list(folder); }
  void sync_folder(const std::string& folder) override { real_.sync_folder(folder); }
  void remove(const std::string& path) override { real_.remove(path); }
  std::unique_ptr<storage::File> open(const std::string& path) override { return real_.open(path); }
  std::unique_ptr<storage::File> open_to_read(const std::string& path) override { return real_.open_to_read(path); }
  std::unique_ptr<storage::File> create_temporary(const std::string& folder) override {
    return real_.create_temporary(folder);
  }

 private:
  bool is_inside(const std::string& path) const { return is_provisional_ && path.starts_with(folder_ + '/'); }

  void note(const std::string& path) {
    const std::lock_guard guard(mutex_);
    made_.insert(path);
  }

  bool has_database() {
    try {
      storage::Storage::require_database({&real_, folder_});
      return true;
    } catch (const Error& refusal) {
      if (refusal.state() != sqlstate::not_a_database) throw;
      return false;
    }
  }

  storage::FileSystem& real_;
  std::string folder_;
  std::unique_ptr<storage::FileLock> lock_;
  bool has_found_database_ = false;
  std::atomic<bool> is_provisional_ = false;  ///< Only ever with the lock held.
  std::mutex mutex_;
  std::set<std::string> made_;
};

// Another command may remove its unused database while this one waits for the lock. The folder is then made again.
DatabaseFolder::DatabaseFolder(const std::string& path, const core::Options& options) : notice_(options.notice) {
  constexpr int most_attempts = 3;
  for (int attempt = 1; !database_; ++attempt) {
    try {
      open(path, options);
    } catch (const Error& failure) {
      const bool may_have_vanished = failure.state() == sqlstate::missing_file && !files_->has_found_database();
      if (!may_have_vanished || attempt == most_attempts) throw;
    }
  }
  is_opening_ = false;
  empty_schema_version_ = database_->transaction_manager().schema_version();
}

void DatabaseFolder::open(const std::string& path, core::Options options) {
  withheld_notices_.clear();
  files_ = std::make_unique<Files>(*options.files, path);
  options.files = files_.get();
  options.notice = [this](std::string_view text) {
    if (is_opening_ && is_provisional()) {
      withheld_notices_.emplace_back(text);
    } else {
      notice_(text);
    }
  };
  database_.emplace(path, std::move(options));
}

DatabaseFolder::~DatabaseFolder() {
  keep_if_stored();
}

bool DatabaseFolder::is_provisional() const {
  return files_->is_provisional();
}

void DatabaseFolder::keep() {
  files_->keep();
  for (const std::string& text : std::exchange(withheld_notices_, {})) notice_(text);
}

// A new database has no relation, so it can hold no record until a change of schema is committed or prepared.
void DatabaseFolder::keep_if_stored() {
  if (!is_provisional()) return;
  const storage::LogPlaces places = database_->log_places();
  const bool has_settings = !places.copy.empty() || !places.archive.empty();
  const bool has_schema = database_->transaction_manager().schema_version() != empty_schema_version_.lock();
  if (has_schema || has_settings || !database_->in_doubt().empty()) keep();
}

}  // namespace preci::cli
