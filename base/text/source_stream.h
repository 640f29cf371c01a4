#pragma once

#include <functional>
#include <optional>
#include <span>

#include "base/support/function_ref.h"
#include "base/text/source.h"

namespace preci::inline base {

/// A text that is taken in pieces as it arrives, so that a long script needs little memory and one on a pipe need not
/// end before it starts to run. Pieces are whole lines. Text in UTF-16 or UTF-32 is read whole first.
class SourceStream {
 public:
  /// Fills as much of the buffer as it can without waiting long, and returns how much; 0 at the end.
  using Read = std::function<std::size_t(std::span<char>)>;
  /// How many bytes at the start of some lines can be a piece; they must end with a line. 0 if none can yet.
  using Cut = FunctionRef<std::size_t(std::string_view)>;

  SourceStream(std::string name, Read read) : name_(std::move(name)), read_(std::move(read)), is_cut_(true) {}
  /// This one is a single piece.
  SourceStream(std::string name, std::string bytes) : name_(std::move(name)), pending_(std::move(bytes)) {}

  const std::string& name() const { return name_; }

  /// Reads a little, and refuses the stream if that is not text.
  void check_start();
  std::optional<SourceText> next(Cut cut);
  /// Takes COPY's data: the lines up to one that is just `\.`. False if the stream had already ended.
  bool take_data(FunctionRef<void(std::string_view text, std::string_view notice)> consume);
  /// All that is left.
  SourceText rest();

 private:
  /// Returns false if the input had less to give than was asked.
  bool read_block();
  std::string_view whole_lines() const;
  void decode_if_wide();
  std::string take(std::size_t bytes);

  std::string name_;
  Read read_;  ///< Empty once the input has ended.
  bool is_cut_ = false;
  std::string pending_;
  std::size_t line_ = 1;
};

}  // namespace preci::inline base
