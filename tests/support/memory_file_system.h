#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <set>

#include "base/support/sqlstate.h"
#include "storage/io/file_system.h"

namespace preci::testing {

/// A disk in memory that knows what has been synced, and can fail or lose power at any change.
class MemoryFileSystem final : public storage::FileSystem {
 public:
  /// Counts every call that changes something, syncs included.
  std::uint64_t changes() const;
  std::uint64_t syncs() const;
  /// Makes the change with this number fail: once, with this error; or for good, as if the power had gone.
  /// A write that fails is half done. What a failed sync was to save can still be read, but no later sync saves it.
  void fail_change(std::uint64_t number, std::optional<SqlState> error);
  bool has_failed() const;

  /// The disk as a power cut now would leave it. Each unsynced write is kept, lost, torn or garbled, and each unsynced
  /// change of name is kept or lost.
  std::unique_ptr<MemoryFileSystem> after_power_cut(std::mt19937_64& random) const;
  /// Becomes that disk.
  void restart(std::mt19937_64& random);

  /// Called before each change, on the thread that makes it, with the file's or folder's path.
  std::function<void(const std::string& path, bool is_sync)> before_change;
  /// Says which files' and folders' syncs do nothing, as if the call were missing.
  std::function<bool(const std::string& path)> forgets_sync;

  std::string& contents(const std::string& path) { return names_.at(path)->bytes; }
  void remove_folder(const std::string& folder);

  storage::PathKind kind(const std::string& path) override;
  std::string absolute(const std::string& path) override { return path; }
  std::vector<std::string> list(const std::string& folder) override;
  void make_folder(const std::string& folder) override;
  void sync_folder(const std::string& folder) override;
  std::unique_ptr<storage::File> open(const std::string& path) override;
  std::unique_ptr<storage::File> open_to_read(const std::string& path) override { return open(path); }
  std::unique_ptr<storage::File> create(const std::string& path) override;
  std::unique_ptr<storage::File> create_temporary(const std::string& folder) override;
  void rename(const std::string& from, const std::string& to) override;
  void remove(const std::string& path) override;
  std::unique_ptr<storage::FileLock> lock(const std::string& path) override;

 private:
  class OpenFile;
  using Guard = std::unique_lock<std::mutex>;

  /// A write, or with no bytes a change of size.
  struct Write {
    std::uint64_t offset = 0;
    std::string bytes;

    void apply_to(std::string& file) const;
  };
  struct Node {
    std::string bytes;
    std::string synced;
    std::vector<Write> unsynced;
    bool has_name = true;
  };
  using Names = std::map<std::string, std::shared_ptr<Node>>;
  /// Takes one name away, gives one, or both at once.
  struct NameChange {
    std::string removed;
    std::string added;
    std::shared_ptr<Node> node;

    void apply_to(Names& names) const;
  };

  /// Counts a change, and if it is to fail runs `on_failure` and throws.
  Guard begin_change(const std::string& path, bool is_sync, const std::function<void()>& on_failure = [] {});
  void change_name(const NameChange& change);
  std::shared_ptr<Node> node(const std::string& path) const;

  mutable std::mutex mutex_;
  std::set<std::string> folders_;
  Names names_;
  Names synced_names_;
  std::vector<NameChange> unsynced_names_;
  std::uint64_t changes_ = 0;
  std::uint64_t syncs_ = 0;
  std::uint64_t failing_change_ = UINT64_MAX;
  std::optional<SqlState> error_;
};

}  // namespace preci::testing
