#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "tools/transfer/files/export_mark.h"

namespace preci::transfer {

using FileHandle = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Bytes that can be read more than once. Those of a pipe, or of "-" for standard input, are first copied to a
/// temporary file.
class InputFile {
 public:
  explicit InputFile(const std::string& path);

  const std::string& name() const { return name_; }
  /// If it is a file that export has written, and nothing has changed since.
  const std::optional<ExportMark>& export_mark() const { return export_mark_; }
  /// Fills the buffer, unless the file ends first.
  std::size_t read(std::span<char> buffer);
  void rewind();

 private:
  std::string name_;
  FileHandle file_;
  std::optional<ExportMark> export_mark_;
};

}  // namespace preci::transfer
