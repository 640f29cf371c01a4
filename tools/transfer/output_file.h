#pragma once

#include <string_view>

#include "tools/transfer/input_file.h"

namespace preci::transfer {

/// A file that takes the place of any other of its name only once it is whole. "-" is standard output.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// Syncs it, and gives it its name.
  void finish();

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string temporary_;  ///< Empty for a pipe or a device, and once it is finished.
  FileHandle file_;
};

}  // namespace preci::transfer
