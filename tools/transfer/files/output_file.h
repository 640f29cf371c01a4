#pragma once

#include <string_view>

#include <sys/types.h>

#include "tools/transfer/files/input_file.h"

namespace preci::transfer {

/// The most that a file's mode may allow. The umask, or the mode of a file that is replaced, may allow less.
struct Audience {
  mode_t mode = 0777;

  static Audience owner() { return {0600}; }
  /// Those who may read this file; only the owner, if it is no plain file.
  static Audience of_file(const std::string& path);
};

/// A file that takes the place of any other of its name only once it is whole. "-" is standard output.
class OutputFile {
 public:
  explicit OutputFile(std::string path, Audience audience = {});
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// After the last write. False if the file cannot bear a mark.
  bool mark(const ExportMark& mark);
  /// Syncs it, and gives it its name.
  void finish();

 private:
  void adopt(int descriptor);
  void open_standard_output(Audience audience);
  [[noreturn]] void fail() const;

  std::string path_;
  std::string temporary_;  ///< Empty for a pipe or a device, and once it is finished.
  FileHandle file_;
  off_t written_ = 0;
};

}  // namespace preci::transfer
