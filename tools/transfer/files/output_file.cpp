#include "tools/transfer/files/output_file.h"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/support/error.h"
#include "tools/transfer/files/database_files.h"

namespace preci::transfer {
namespace {

constexpr mode_t usual_mode = 0666;
constexpr const char* access_list_attribute = "system.posix_acl_access";

/// As /dev/stdout is. To replace that file would lose what is already in it.
bool is_standard_output(const struct stat& file) {
  struct stat output{};
  return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file.st_dev && output.st_ino == file.st_ino;
}

bool copy_access_list(const std::string& from, int to) {
  std::string list(XATTR_SIZE_MAX, '\0');
  const ssize_t size = getxattr(from.c_str(), access_list_attribute, list.data(), list.size());
  if (size >= 0) return fsetxattr(to, access_list_attribute, list.data(), size, 0) == 0;
  return fremovexattr(to, access_list_attribute) == 0 || errno == ENODATA || errno == ENOTSUP;
}

/// Opens a private file to those who could use the one that it replaces. Whatever fails leaves it the more private.
void inherit_access(int descriptor, const std::string& old_path, const struct stat& old, Audience audience) {
  mode_t mode = old.st_mode & audience.mode;
  const bool has_group =
      fchown(descriptor, old.st_uid, old.st_gid) == 0 || fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
  if ((mode & S_IRWXG) != 0 && (!has_group || !copy_access_list(old_path, descriptor))) mode &= ~S_IRWXG;
  fchmod(descriptor, mode);
}

}  // namespace

Audience Audience::of_file(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return owner();
  const bool is_public = (status.st_mode & S_IROTH) != 0;
  const bool is_for_own_group = (status.st_mode & S_IRGRP) != 0 && status.st_gid == getegid();
  if (is_public) return {};
  return is_for_own_group ? Audience{0660} : owner();
}

OutputFile::OutputFile(std::string path, Audience audience) : path_(std::move(path)), file_(nullptr, std::fclose) {
  if (path_ != "-") require_no_database_file(path_);
  struct stat old{};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (path_ == "-" || (exists && is_standard_output(old))) {
    open_standard_output(audience);
    return;
  }
  if (exists && !S_ISREG(old.st_mode)) {
    adopt(open(path_.c_str(), O_WRONLY | O_CLOEXEC));
    return;
  }
  if (exists) path_ = std::filesystem::canonical(path_);
  const std::string temporary = fmt::format("{}.{}.part", path_, getpid());
  const mode_t mode = exists ? Audience::owner().mode : usual_mode & audience.mode;
  adopt(open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  temporary_ = temporary;
  if (exists) inherit_access(fileno(file_.get()), path_, old, audience);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::adopt(int descriptor) {
  if (descriptor < 0) fail();
  file_.reset(fdopen(descriptor, "wb"));
  if (file_) return;
  close(descriptor);
  errno = EBADF;
  fail();
}

// The shell makes a file for `>` with no thought of what will go into it.
void OutputFile::open_standard_output(Audience audience) {
  adopt(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  struct stat status{};
  if (fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode)) return;
  if ((status.st_mode & ACCESSPERMS & ~audience.mode) != 0) fchmod(STDOUT_FILENO, status.st_mode & audience.mode);
}

void OutputFile::fail() const {
  throw Error(sqlstate::io_error, "could not write \"{}\": {}", path_, std::strerror(errno));
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
  written_ += std::ssize(bytes);
}

bool OutputFile::mark(const ExportMark& mark) {
  if (std::fflush(file_.get()) != 0) fail();
  struct stat status{};
  const bool holds_nothing_else = fstat(fileno(file_.get()), &status) == 0 && status.st_size == written_;
  return holds_nothing_else && mark.write(fileno(file_.get()));
}

void OutputFile::finish() {
  if (std::fflush(file_.get()) != 0) fail();
  if (temporary_.empty()) return;
  if (fsync(fileno(file_.get())) != 0 || std::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

}  // namespace preci::transfer
