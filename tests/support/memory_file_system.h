#pragma once

#include <map>
#include <optional>
#include <random>
#include <set>

#include "base/sqlstate.h"
#include "storage/file_system.h"

namespace preci::testing {

/// A disk in memory that knows what has been synced, and can fail or lose power at any change.
class MemoryFileSystem final : public storage::FileSystem {
 public:
  /// Counts every call that changes something, syncs included.
  std::uint64_t changes() const { return changes_; }
  /// Makes the change with this number fail: once, with this error; or for good, as if the power had gone.
  void fail_change(std::uint64_t number, std::optional<SqlState> error);
  bool has_failed() const { return failing_change_ < changes_; }
  /// Restarts after a power cut. Each unsynced write is kept, lost or garbled, and each unsynced name kept or lost.
  void restart(std::mt19937_64& random);

  std::string& contents(const std::string& path) { return names_.at(path)->bytes; }

  storage::PathKind kind(const std::string& path) override;
  std::vector<std::string> list(const std::string& folder) override;
  void make_folder(const std::string& folder) override;
  void sync_folder(const std::string& folder) override;
  std::unique_ptr<storage::File> open(const std::string& path) override;
  std::unique_ptr<storage::File> create(const std::string& path) override;
  std::unique_ptr<storage::File> create_temporary(const std::string& folder) override;
  void rename(const std::string& from, const std::string& to) override;
  void remove(const std::string& path) override;
  std::unique_ptr<storage::FileLock> lock(const std::string& path) override;

 private:
  class OpenFile;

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
  };
  using Names = std::map<std::string, std::shared_ptr<Node>>;
  /// Takes one name away, gives one, or both at once.
  struct NameChange {
    std::string removed;
    std::string added;
    std::shared_ptr<Node> node;

    void apply_to(Names& names) const;
  };

  void count_change();
  void change_name(NameChange change);

  std::set<std::string> folders_;
  Names names_;
  Names synced_names_;
  std::vector<NameChange> unsynced_names_;
  std::uint64_t changes_ = 0;
  std::uint64_t failing_change_ = UINT64_MAX;
  std::optional<SqlState> error_;
};

}  // namespace preci::testing
