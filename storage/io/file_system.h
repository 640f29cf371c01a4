#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace preci::storage {

/// An open file, which several threads may use at once. Every failure is an Error that names it.
class File {
 public:
  virtual ~File() = default;

  virtual const std::string& path() const = 0;
  virtual std::uint64_t size() = 0;
  /// Returns how many bytes were read, which is fewer than asked only at the end of the file.
  virtual std::size_t read(std::uint64_t offset, std::span<char> buffer) = 0;
  virtual void write(std::uint64_t offset, std::string_view bytes) = 0;
  /// The same for whole blocks that are about to be synced, and are not expected to be read. For one thread at a time.
  virtual void write_through(std::uint64_t offset, std::string_view blocks) { write(offset, blocks); }
  /// Cuts the file, or extends it with zeros and claims the space for them.
  virtual void resize(std::uint64_t size) = 0;
  /// Until this returns, a crash may keep, lose or garble what was written since the last call.
  virtual void sync() = 0;
};

/// Held while one process has a database to itself. The system releases it if the process dies.
class FileLock {
 public:
  /// From here the file has as many bytes again for a note of the holder's. Taking the lock blanks them.
  static constexpr std::size_t note_offset = 512;

  virtual ~FileLock() = default;
};

enum class PathKind : std::uint8_t { missing, file, folder };

/// The one way from the database to the disk. Tests replace it to fail writes and to cut the power.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  virtual PathKind kind(const std::string& path) = 0;
  /// The one spelling of a path, which need not exist, that does not depend on the current folder or on links.
  virtual std::string absolute(const std::string& path) = 0;
  virtual std::vector<std::string> list(const std::string& folder) = 0;
  /// Makes a folder, and any missing above it, durably.
  virtual void make_folder(const std::string& folder) = 0;
  /// Makes durable the files that were created, renamed or removed in it.
  virtual void sync_folder(const std::string& folder) = 0;

  virtual std::unique_ptr<File> open(const std::string& path) = 0;
  virtual std::unique_ptr<File> open_to_read(const std::string& path) = 0;
  /// An empty file, in place of any of that name.
  virtual std::unique_ptr<File> create(const std::string& path) = 0;
  /// A file with no name, gone once it is closed.
  virtual std::unique_ptr<File> create_temporary(const std::string& folder) = 0;
  virtual void rename(const std::string& from, const std::string& to) = 0;
  virtual void remove(const std::string& path) = 0;

  /// Locks the folder that the file is in, and notes the holder in the file. Never waits long: if the lock is taken,
  /// the error says by whom.
  virtual std::unique_ptr<FileLock> lock(const std::string& path) = 0;
};

FileSystem& posix_file_system();

/// One folder of a file system.
struct Folder {
  FileSystem* files = nullptr;
  std::string path;

  std::string path_of(std::string_view name) const { return path + '/' + std::string(name); }
  std::vector<std::string> list() const { return files->list(path); }
  std::unique_ptr<File> open(std::string_view name) const { return files->open(path_of(name)); }
  std::unique_ptr<File> open_to_read(std::string_view name) const { return files->open_to_read(path_of(name)); }
  bool has(std::string_view name) const { return files->kind(path_of(name)) != PathKind::missing; }
  void rename(std::string_view from, std::string_view to) const { files->rename(path_of(from), path_of(to)); }
  std::unique_ptr<File> create(std::string_view name) const { return files->create(path_of(name)); }
  void remove(std::string_view name) const { files->remove(path_of(name)); }
  void sync() const { files->sync_folder(path); }
  /// For small files. Replacing one is atomic and durable.
  std::string read(std::string_view name) const;
  void replace(std::string_view name, std::string_view contents) const;
  /// Makes the folder if it is missing, and refuses one that has anything in it. `purpose` is for the message.
  void make_empty(std::string_view purpose) const;
};

}  // namespace preci::storage
