#include "tools/transfer/files/text_file.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"

namespace preci::transfer {
namespace {

constexpr std::size_t block_bytes = 256U << 10;

void refuse_other_formats(std::string_view start, const std::string& name) {
  const bool is_sheet = start.starts_with("PK\x03\x04") || start.starts_with("\xD0\xCF\x11\xE0");
  if (!is_sheet && !start.starts_with("\x1F\x8B")) return;
  throw Error(sqlstate::invalid_encoding, "{} is not text, but {}", name,
              is_sheet ? "a spreadsheet or an archive" : "compressed")
      .hint(is_sheet ? "Save the sheet as CSV." : "Unpack it, perhaps into a pipe with - for FILE.");
}

}  // namespace

void fail_long_row(const std::string& file, std::uint64_t line, std::string hint) {
  throw Error(sqlstate::limit_exceeded, "{}, line {}: the row has more than {} bytes", file, line, max_row_bytes)
      .hint(std::move(hint));
}

TextFile::TextFile(const std::string& path, std::string encoding) : file_(path), encoding_(std::move(encoding)) {
  if (encoding_.empty()) choose_encoding();
  decoder_ = TextDecoder::open(encoding_);
  if (!decoder_) {
    throw Error(sqlstate::invalid_parameter, "there is no encoding \"{}\"", abbreviate(encoding_))
        .hint("iconv --list shows the names.");
  }
  rewind();
  if (const std::string_view start = peek();
      start.find('\n') == start.npos && start.substr(0, start.size() - 1).find('\r') != start.npos)
    line_end_ = '\r';
}

void TextFile::choose_encoding() {
  std::string block(block_bytes, '\0');
  const auto next_block = [&] { return std::string_view(block.data(), file_.read(block)); };
  refuse_other_formats(next_block(), name());
  file_.rewind();
  const DetectedEncoding detected = detect_encoding(next_block, name());
  encoding_ = detected.name;
  if (!detected.is_assumed()) return;
  notice_ = fmt::format("{} is not UTF-8 (see line {}), and is read as Windows-1252; --encoding names another", name(),
                        detected.first_invalid_line.value_or(1));
}

void TextFile::rewind() {
  file_.rewind();
  decoder_->finish(text_);
  undecoded_.clear();
  text_.clear();
  at_ = 0;
  line_ = 1;
  while (peek().starts_with(byte_order_mark)) skip(byte_order_mark.size());
}

void TextFile::seek_line(std::uint64_t line) {
  rewind();
  for (std::string passed; line_ < line && add_line(passed);) passed.clear();
}

void TextFile::fail_text(std::string_view reason) const {
  throw Error(sqlstate::invalid_encoding, "{}, line {}: {}", name(), line_ + std::ranges::count(text_, line_end_),
              reason)
      .hint("Save the file as UTF-8, or name its encoding with --encoding.");
}

void TextFile::decode_block() {
  if (on_reading) on_reading(line_);
  const std::size_t kept = undecoded_.size();
  undecoded_.resize(kept + block_bytes);
  const std::size_t count = file_.read(std::span(undecoded_).subspan(kept));
  undecoded_.resize(kept + count);
  const bool is_last = count < block_bytes;
  text_.clear();
  at_ = 0;
  std::string_view rest = undecoded_;
  const TextDecoder::Stop stop = decoder_->decode(rest, text_);
  if (stop == TextDecoder::Stop::invalid_byte || (is_last && !rest.empty()))
    fail_text(fmt::format("byte 0x{:02X} is not valid {}", static_cast<unsigned char>(rest.front()), encoding_));
  undecoded_.erase(0, undecoded_.size() - rest.size());
  if (is_last) decoder_->finish(text_);
  if (is_last && text_.ends_with('\x1A')) text_.pop_back();  // The end-of-file mark of DOS editors.
  if (const std::size_t at = std::min(text_.find('\0'), find_invalid_utf8(text_).value_or(text_.npos));
      at != text_.npos) {
    text_.resize(at);
    fail_text("this is not text");
  }
}

std::string_view TextFile::peek() {
  if (at_ == text_.size()) decode_block();
  return std::string_view(text_).substr(at_);
}

void TextFile::skip(std::size_t bytes) {
  line_ += std::ranges::count(std::string_view(text_).substr(at_, bytes), line_end_);
  at_ += bytes;
}

bool TextFile::add_line(std::string& text) {
  const std::size_t before = text.size();
  for (std::string_view rest = peek(); !rest.empty(); rest = peek()) {
    const std::size_t end = rest.find(line_end_);
    text += rest.substr(0, end == rest.npos ? end : end + 1);
    if (text.size() > max_row_bytes)
      fail_long_row(name(), line_ - std::ranges::count(text.substr(0, before), line_end_),
                    before > 0 ? "A quote on that line may lack its partner." : "");
    skip(end == rest.npos ? rest.size() : end + 1);
    if (end != rest.npos) break;
  }
  return text.size() > before;
}

}  // namespace preci::transfer
