#include "tools/transfer/output_file.h"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include <unistd.h>

#include "base/error.h"

namespace preci::transfer {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string path) : path_(std::move(path)), file_(nullptr, std::fclose) {
  std::error_code missing;
  const fs::file_status old = fs::status(path_, missing);
  if (path_ == "-" || (exists(old) && !is_regular_file(old))) {
    file_.reset(path_ == "-" ? fdopen(dup(STDOUT_FILENO), "wb") : std::fopen(path_.c_str(), "wbe"));
    if (!file_) fail();
    return;
  }
  if (exists(old)) path_ = fs::canonical(path_);
  const std::string temporary = fmt::format("{}.{}.part", path_, getpid());
  file_.reset(std::fopen(temporary.c_str(), "wbex"));
  if (!file_) fail();
  temporary_ = temporary;
  if (exists(old)) fs::permissions(temporary_, old.permissions(), missing);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::fail() const {
  throw Error(sqlstate::io_error, "could not write \"{}\": {}", path_, std::strerror(errno));
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
}

void OutputFile::finish() {
  if (std::fflush(file_.get()) != 0) fail();
  if (temporary_.empty()) return;
  if (fsync(fileno(file_.get())) != 0 || std::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

}  // namespace preci::transfer
