#include "base/source_stream.h"

#include <algorithm>

namespace preci::inline base {
namespace {

constexpr std::size_t block_bytes = 64U << 10;
constexpr std::size_t max_piece_bytes = 1U << 30;

}  // namespace

bool SourceStream::read_block() {
  const std::size_t before = pending_.size();
  if (before > max_piece_bytes) {
    throw Error(sqlstate::limit_exceeded, "{} has more than {} bytes that must be read at once", name_,
                max_piece_bytes);
  }
  pending_.resize(before + block_bytes);
  const std::size_t count = read_(std::span(pending_).subspan(before));
  pending_.resize(before + count);
  // No encoding of text has eight zero bytes in a row, so there is no need to read on.
  if (count == 0 || pending_.find(std::string(8, '\0'), before) != std::string::npos) read_ = nullptr;
  return count == block_bytes;
}

/// Nothing if there is a zero byte, as there is in every line of a wide encoding.
std::string_view SourceStream::whole_lines() const {
  if (pending_.find('\0') != std::string::npos) return {};
  return std::string_view(pending_).substr(0, pending_.rfind('\n') + 1);
}

void SourceStream::check_start() {
  while (read_ && pending_.size() < block_bytes) read_block();
  [[maybe_unused]] const Source start(name_, read_ ? std::string(whole_lines()) : pending_);
}

std::optional<Source> SourceStream::next(Cut cut) {
  // While input is plentiful, a cut is tried each time that the text has doubled, which keeps the work linear.
  for (std::size_t tried_bytes = 0; read_;) {
    if (read_block() && pending_.size() < 2 * tried_bytes) continue;
    tried_bytes = pending_.size();
    const std::size_t size = read_ ? cut(whole_lines()) : 0;
    if (size == 0) continue;
    std::string piece = pending_.substr(0, size);
    pending_.erase(0, size);
    const std::size_t first_line = std::exchange(line_, line_ + std::ranges::count(piece, '\n'));
    return Source(name_, std::move(piece), first_line);
  }
  return pending_.empty() ? std::nullopt : std::optional(rest());
}

Source SourceStream::rest() {
  while (read_) read_block();
  return {name_, std::exchange(pending_, {}), line_};
}

}  // namespace preci::inline base
