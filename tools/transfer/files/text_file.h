#pragma once

#include <functional>

#include "base/text/encoding.h"
#include "tools/transfer/files/input_file.h"

namespace preci::transfer {

/// The most bytes in one row of a file.
inline constexpr std::size_t max_row_bytes = 16U << 20;

/// The lines of a file of any size, in UTF-8.
class TextFile {
 public:
  /// With no encoding, it is UTF-8, UTF-16, UTF-32 or Windows-1252, whichever it turns out to be. Refuses what is not
  /// text.
  TextFile(const std::string& path, std::string encoding);

  const std::string& name() const { return file_.name(); }
  const std::optional<ExportMark>& export_mark() const { return file_.export_mark(); }
  /// Says which encoding was assumed, where the bytes did not settle it; else empty.
  const std::string& notice() const { return notice_; }
  /// The number of the line that the next byte is in.
  std::uint64_t line() const { return line_; }

  /// If it is set, it is given the line each time that more of the file is read.
  std::function<void(std::uint64_t)> on_reading;

  void rewind();
  /// To the start of that line, or to the end.
  void seek_line(std::uint64_t line);
  /// Some of what comes next. It is empty only at the end.
  std::string_view peek();
  void skip(std::size_t bytes);
  /// Adds the next line, with its end, unless there is none. Refuses to make `text` longer than a row may be.
  bool add_line(std::string& text);

 private:
  void choose_encoding();
  void decode_block();
  [[noreturn]] void fail_text(std::string_view reason) const;

  InputFile file_;
  std::string encoding_;
  std::string notice_;
  std::optional<TextDecoder> decoder_;
  std::string undecoded_;
  std::string text_;
  std::size_t at_ = 0;
  std::uint64_t line_ = 1;
  char line_end_ = '\n';
};

/// For a row that began on this line.
[[noreturn]] void fail_long_row(const std::string& file, std::uint64_t line, std::string hint);

}  // namespace preci::transfer
