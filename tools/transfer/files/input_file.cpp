#include "tools/transfer/files/input_file.h"

#include <cerrno>
#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/support/error.h"

namespace preci::transfer {
namespace {

[[noreturn]] void fail(std::string_view verb, const std::string& name) {
  throw Error(errno == ENOENT ? sqlstate::missing_file : sqlstate::io_error, "could not {} \"{}\": {}", verb, name,
              std::strerror(errno));
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "<stdin>" : path),
      file_(path == "-" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rbe"), std::fclose) {
  struct stat status{};
  if (!file_ || fstat(fileno(file_.get()), &status) != 0) fail("read", name_);
  if (S_ISREG(status.st_mode)) {
    export_mark_ = ExportMark::read(fileno(file_.get()));
    return;
  }
  std::string pattern = std::filesystem::temp_directory_path() / "preci-XXXXXX";
  FileHandle copy(fdopen(mkostemp(pattern.data(), O_CLOEXEC), "w+b"), std::fclose);
  if (!copy) fail("keep a copy of", name_);
  unlink(pattern.c_str());
  std::string block(1U << 16, '\0');
  while (const std::size_t count = read(block)) {
    if (std::fwrite(block.data(), 1, count, copy.get()) != count) fail("keep a copy of", name_);
    // No text has so many zero bytes, so an endless device need not be read on.
    if (count == block.size() && block.find_first_not_of('\0') == block.npos) break;
  }
  file_ = std::move(copy);
  rewind();
}

std::size_t InputFile::read(std::span<char> buffer) {
  const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file_.get());
  if (std::ferror(file_.get()) != 0) fail("read", name_);
  return count;
}

void InputFile::rewind() {
  if (std::fseek(file_.get(), 0, SEEK_SET) != 0) fail("read", name_);
}

}  // namespace preci::transfer
