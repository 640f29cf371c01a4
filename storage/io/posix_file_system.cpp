#include <cerrno>
#include <cstring>
#include <filesystem>
#include <optional>
#include <utility>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/support/descriptors.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "base/time/datetime.h"
#include "storage/io/file_system.h"
#include "storage/io/format.h"

namespace preci::storage {
namespace {

[[noreturn]] void fail(std::string_view action, const std::string& path, int code = errno) {
  const SqlState state = code == ENOSPC || code == EDQUOT ? sqlstate::disk_full
                         : code == ENOENT                 ? sqlstate::missing_file
                                                          : sqlstate::io_error;
  throw Error(state, "could not {} \"{}\": {}", action, path, std::strerror(code));
}

int open_descriptor(const std::string& path, int flags) {
  reserve_standard_descriptors();
  return ::open(path.c_str(), flags | O_CLOEXEC, 0600);
}

class PosixFile final : public File {
 public:
  PosixFile(std::string path, int flags) : path_(std::move(path)), descriptor_(open_descriptor(path_, flags)) {
    if (descriptor_ < 0) fail("open", path_);
  }
  /// Takes over a descriptor that is already open.
  PosixFile(int descriptor, std::string path) : path_(std::move(path)), descriptor_(descriptor) {}
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;
  ~PosixFile() override {
    ::close(descriptor_);
    if (direct_descriptor_ >= 0) ::close(*direct_descriptor_);
  }

  const std::string& path() const override { return path_; }

  std::uint64_t size() override {
    struct stat status{};
    if (::fstat(descriptor_, &status) != 0) fail("examine", path_);
    return status.st_size;
  }

  std::size_t read(std::uint64_t offset, std::span<char> buffer) override {
    std::size_t done = 0;
    while (done < buffer.size()) {
      const ssize_t count =
          ::pread(descriptor_, &buffer[done], buffer.size() - done, static_cast<off_t>(offset + done));
      if (count == 0) break;
      if (count < 0 && errno != EINTR) fail("read", path_);
      if (count > 0) done += count;
    }
    return done;
  }

  void write(std::uint64_t offset, std::string_view bytes) override {
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count = ::pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
      if (count < 0 && errno != EINTR) fail("write", path_);
      if (count > 0) done += count;
    }
  }

  // Passing the system's cache by makes the sync quicker. Whatever goes wrong is left for an ordinary write to meet.
  void write_through(std::uint64_t offset, std::string_view blocks) override {
    if (!direct_descriptor_) direct_descriptor_ = open_directly();
    const std::unique_ptr<char, decltype(&std::free)> aligned(
        *direct_descriptor_ < 0 ? nullptr : static_cast<char*>(std::aligned_alloc(block_bytes, blocks.size())),
        std::free);
    if (!aligned) return write(offset, blocks);
    blocks.copy(aligned.get(), blocks.size());
    if (::pwrite(*direct_descriptor_, aligned.get(), blocks.size(), static_cast<off_t>(offset)) == std::ssize(blocks))
      return;
    ::close(std::exchange(*direct_descriptor_, -1));
    write(offset, blocks);
  }

  void resize(std::uint64_t new_size) override {
    const auto old_end = static_cast<off_t>(size());
    const auto new_end = static_cast<off_t>(new_size);
    if (new_end > old_end && !has_free_space(new_end - old_end)) fail("extend", path_, ENOSPC);
    const int code = new_end > old_end ? ::posix_fallocate(descriptor_, old_end, new_end - old_end) : 0;
    // A failed extension may have claimed part of the space, so the file is cut back.
    if (::ftruncate(descriptor_, code == 0 ? new_end : old_end) != 0) fail("resize", path_);
    if (code != 0) fail("extend", path_, code);
  }

  void sync() override {
    if (::fdatasync(descriptor_) != 0) fail("sync", path_);
  }

  void sync_with_metadata() {
    if (::fsync(descriptor_) != 0) fail("sync", path_);
  }

  bool is_removed() const {
    struct stat status{};
    return ::fstat(descriptor_, &status) == 0 && status.st_nlink == 0;
  }

  bool try_lock() {
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return true;
    if (errno != EWOULDBLOCK) fail("lock", path_);
    return false;
  }

 private:
  /// Negative if the file system has no direct writes, or the path is now another file's.
  int open_directly() const {
    const int direct = open_descriptor(path_, O_WRONLY | O_DIRECT);
    struct stat own{};
    struct stat opened{};
    if (direct < 0) return direct;
    if (::fstat(descriptor_, &own) == 0 && ::fstat(direct, &opened) == 0 && own.st_dev == opened.st_dev &&
        own.st_ino == opened.st_ino)
      return direct;
    ::close(direct);
    return -1;
  }

  /// Asked first, so that a request that is far too large does not fill the disk on its way to failing.
  bool has_free_space(std::uint64_t bytes) const {
    struct statvfs disk{};
    return ::fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0 || bytes / disk.f_frsize <= disk.f_bavail;
  }

  std::string path_;
  int descriptor_;
  std::optional<int> direct_descriptor_;
};

std::string describe_this_process() {
  char host[256] = {};
  ::gethostname(host, sizeof host - 1);
  return fmt::format("process {} ({}) on {}, since {} UTC\n", ::getpid(), program_invocation_short_name, host,
                     format_timestamp(current_timestamp() / 1'000'000 * 1'000'000));
}

/// Locks the folder, which cannot be removed while the database is in it, as the lock file can. The file is locked
/// too, since a network file system may keep the lock on a folder to one machine.
class PosixLock final : public FileLock {
 public:
  explicit PosixLock(const std::string& path)
      : folder_(std::filesystem::path(path).parent_path(), O_RDONLY | O_DIRECTORY), file_(path, O_RDWR | O_CREAT) {
    acquire(folder_);
    // The last holder may have removed an unused database, and another may be making one under its name.
    if (folder_.is_removed()) fail("lock", folder_.path(), ENOENT);
    acquire(file_);
    // Writing over the same bytes needs no new space, so a database on a full disk still opens.
    std::string holder = describe_this_process();
    holder.resize(2 * note_offset, ' ');
    file_.write(0, holder);
  }

 private:
  // A holder that has just been killed keeps the lock for a moment, while the system tears it down.
  void acquire(PosixFile& target) {
    constexpr int most_attempts = 25;
    for (int attempts = 0; !target.try_lock(); ++attempts) {
      if (attempts == most_attempts) refuse();
      ::usleep(10'000);
    }
  }

  [[noreturn]] void refuse() {
    std::string holder(note_offset, ' ');
    file_.read(0, holder);
    throw Error(sqlstate::in_use, "the database \"{}\" is open in {}", folder_.path(),
                trim(holder).empty() ? "another process" : trim(holder));
  }

  PosixFile folder_;
  PosixFile file_;
};

class PosixFileSystem final : public FileSystem {
 public:
  PathKind kind(const std::string& path) override {
    struct stat status{};
    if (::stat(path.c_str(), &status) == 0) return S_ISDIR(status.st_mode) ? PathKind::folder : PathKind::file;
    if (errno != ENOENT) fail("examine", path);
    return PathKind::missing;
  }

  std::string absolute(const std::string& path) override {
    std::error_code fault;
    std::string whole = std::filesystem::weakly_canonical(std::filesystem::absolute(path, fault), fault);
    if (fault) fail("examine", path, fault.value());
    if (whole.size() > 1 && whole.ends_with('/')) whole.pop_back();
    return whole;
  }

  std::vector<std::string> list(const std::string& folder) override {
    std::vector<std::string> names;
    std::error_code fault;
    for (const auto& entry : std::filesystem::directory_iterator(folder, fault)) {
      names.push_back(entry.path().filename());
    }
    if (fault) fail("list", folder, fault.value());
    return names;
  }

  void make_folder(const std::string& folder) override {
    const std::string above = std::filesystem::path(folder.substr(0, folder.find_last_not_of('/') + 1)).parent_path();
    if (!above.empty() && kind(above) == PathKind::missing) make_folder(above);
    if (::mkdir(folder.c_str(), 0700) != 0 && errno != EEXIST) fail("create the folder", folder);
    sync_folder(above.empty() ? "." : above);
  }

  void sync_folder(const std::string& folder) override {
    PosixFile(folder, O_RDONLY | O_DIRECTORY).sync_with_metadata();
  }

  std::unique_ptr<File> open(const std::string& path) override { return std::make_unique<PosixFile>(path, O_RDWR); }

  std::unique_ptr<File> open_to_read(const std::string& path) override {
    return std::make_unique<PosixFile>(path, O_RDONLY);
  }

  std::unique_ptr<File> create(const std::string& path) override {
    return std::make_unique<PosixFile>(path, O_RDWR | O_CREAT | O_TRUNC);
  }

  std::unique_ptr<File> create_temporary(const std::string& folder) override {
    std::string path = folder + "/temporary.XXXXXX";
    reserve_standard_descriptors();
    const int descriptor = ::mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0) fail("create", path);
    auto file = std::make_unique<PosixFile>(descriptor, path);
    remove(path);
    return file;
  }

  void rename(const std::string& from, const std::string& to) override {
    if (::rename(from.c_str(), to.c_str()) != 0) fail("rename", from);
  }

  void remove(const std::string& path) override {
    if (::unlink(path.c_str()) != 0) fail("remove", path);
  }

  std::unique_ptr<FileLock> lock(const std::string& path) override { return std::make_unique<PosixLock>(path); }
};

}  // namespace

FileSystem& posix_file_system() {
  static PosixFileSystem file_system;
  return file_system;
}

}  // namespace preci::storage
