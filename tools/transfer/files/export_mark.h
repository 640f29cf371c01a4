#pragma once

#include <optional>

#include "tools/transfer/files/options.h"

namespace preci::transfer {

/// What export notes about a file, in an extended attribute. CSV has no place to say that a leading apostrophe is a
/// guard, or that a row named Total is a row; the mark spares import those questions. It holds only while the file
/// keeps its size and its time of change.
struct ExportMark {
  FileFormat format = FileFormat::csv;
  bool is_guarded = false;  ///< Whether any text has a guard.

  static std::optional<ExportMark> read(int descriptor);
  /// For a file that is whole. False if it is a pipe, or its file system has no such attributes.
  bool write(int descriptor) const;

  /// Adds what the mark says to the user's options, where those say nothing.
  void complete(TransferOptions& options) const;
};

}  // namespace preci::transfer
