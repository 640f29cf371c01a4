#include "base/text/source_stream.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::inline base {
namespace {

constexpr std::size_t block_bytes = 64U << 10;
constexpr std::size_t max_piece_bytes = 1U << 30;

/// Where the line that ends COPY's data starts and ends; or both at the end of the lines.
std::pair<std::size_t, std::size_t> end_of_data(std::string_view lines) {
  for (std::size_t start = 0, end = 0; start < lines.size(); start = end) {
    end = std::min(lines.find('\n', start), lines.size() - 1) + 1;
    const std::string_view line = lines.substr(start, end - start);
    if (line == "\\.\n" || line == "\\.\r\n" || line == "\\.") return {start, end};
  }
  return {lines.size(), lines.size()};
}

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
  [[maybe_unused]] const SourceText start(name_, read_ ? std::string(whole_lines()) : pending_);
}

/// For when the input has ended: it gives the text lines that can be found.
void SourceStream::decode_if_wide() {
  if (pending_.find('\0') != std::string::npos) pending_ = SourceText(name_, std::move(pending_), line_).text();
  if (line_ == 1 && pending_.find('\n') == std::string::npos) std::ranges::replace(pending_, '\r', '\n');
}

std::string SourceStream::take(std::size_t bytes) {
  std::string piece = pending_.substr(0, bytes);
  pending_.erase(0, bytes);
  line_ += std::ranges::count(piece, '\n');
  return piece;
}

std::optional<SourceText> SourceStream::next(Cut cut) {
  // While input is plentiful, a cut is tried each time that the text has doubled, which keeps the work linear.
  for (std::size_t tried_bytes = 0; is_cut_;) {
    if (!read_) decode_if_wide();
    const std::size_t first_line = line_;
    if (const std::size_t size = cut(whole_lines())) return SourceText(name_, take(size), first_line);
    if (!read_) break;
    tried_bytes = pending_.size();
    while (read_ && read_block() && pending_.size() < 2 * tried_bytes) continue;
  }
  return pending_.empty() ? std::nullopt : std::optional(rest());
}

bool SourceStream::take_data(FunctionRef<void(std::string_view, std::string_view)> consume) {
  const auto fill = [&] {
    for (std::size_t seen = 0; read_ && pending_.find('\n', seen) == std::string::npos; read_block())
      seen = pending_.size();
    return !pending_.empty();
  };
  if (!fill() || (!read_ && trim(pending_).empty())) return false;
  do {
    const std::string_view lines =
        std::string_view(pending_).substr(0, read_ ? pending_.rfind('\n') + 1 : pending_.npos);
    const auto [start, end] = end_of_data(lines);
    const std::size_t first_line = line_;
    if (std::string data = take(start); !find_invalid_utf8(data)) {
      consume(data, "");
    } else {
      const SourceText decoded(name_, std::move(data), first_line);
      consume(decoded.text(), decoded.notice());
    }
    if (end > start) {
      take(end - start);
      return true;
    }
  } while (fill());
  throw Error(sqlstate::bad_copy_format, "{} ends in the middle of COPY's data", name_)
      .hint("The file may have been cut short. A line that is just \\. ends the data.");
}

SourceText SourceStream::rest() {
  while (read_) read_block();
  return {name_, std::exchange(pending_, {}), line_};
}

}  // namespace preci::inline base
