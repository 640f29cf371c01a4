#include "tools/transfer/files/text_file.h"

#include <algorithm>
#include <cerrno>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/wide_encoding.h"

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
  if (encoding_.empty()) detect_encoding();
  iconv_t converter = encoding_.find('/') == std::string::npos ? iconv_open("UTF-8", encoding_.c_str()) : nullptr;
  if (converter == nullptr || reinterpret_cast<std::intptr_t>(converter) == -1)
    throw Error(sqlstate::invalid_parameter, "there is no encoding \"{}\"", abbreviate(encoding_))
        .hint("iconv --list shows the names.");
  converter_.reset(converter);
  rewind();
  if (const std::string_view start = peek();
      start.find('\n') == start.npos && start.substr(0, start.size() - 1).find('\r') != start.npos)
    line_end_ = '\r';
}

void TextFile::detect_encoding() {
  std::string start(256, '\0');
  start.resize(file_.read(start));
  refuse_other_formats(start, name());
  const char* wide = wide_encoding(start);
  encoding_ = wide != nullptr ? wide : "UTF-8";
  if (wide == nullptr) check_single_bytes();
}

// As for a script: text with no multi-byte character is in a code page, and with one it is damaged UTF-8. A line that
// is too long ends the search, since it will be refused.
void TextFile::check_single_bytes() {
  file_.rewind();
  std::string block;
  std::uint64_t line = 1;
  std::uint64_t fault_line = 0;
  bool has_multibyte = false;
  for (std::size_t kept = 0, unbroken = 0; unbroken <= 4 * max_row_bytes;) {
    block.resize(kept + block_bytes);
    block.resize(kept + file_.read(std::span(block).subspan(kept)));
    const bool is_last = block.size() < kept + block_bytes;
    std::size_t at = 0;
    for (; at < block.size() && (is_last || at + 4 <= block.size()); ++at, ++unbroken) {
      const char c = block[at];
      if (c == '\n' || (c == '\r' && block[at + 1] != '\n')) ++line;
      if (c == '\n' || c == '\r' || c == '}') unbroken = 0;
      if (c == '\0') throw Error(sqlstate::invalid_encoding, "{} is not text: line {} holds a NUL byte", name(), line);
      if (static_cast<unsigned char>(c) < 0x80) continue;
      const std::size_t valid = find_invalid_utf8(std::string_view(block).substr(at, 4)).value_or(4);
      has_multibyte |= valid > 0;
      if (valid == 0 && fault_line == 0) fault_line = line;
      while (valid > 0 && at + 1 < block.size() && is_continuation_byte(block[at + 1])) ++at;
    }
    if (is_last) break;
    kept = block.erase(0, at).size();
  }
  if (fault_line == 0 || has_multibyte) return;
  encoding_ = "WINDOWS-1252";
  notice_ = fmt::format("{} is not UTF-8 (see line {}), and is read as Windows-1252; --encoding names another", name(),
                        fault_line);
}

void TextFile::rewind() {
  file_.rewind();
  iconv(converter_.get(), nullptr, nullptr, nullptr, nullptr);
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
  text_.resize(4 * undecoded_.size());
  at_ = 0;
  char* input = undecoded_.data();
  char* output = text_.data();
  std::size_t input_left = undecoded_.size();
  std::size_t output_left = text_.size();
  const bool has_stopped =
      iconv(converter_.get(), &input, &input_left, &output, &output_left) == static_cast<std::size_t>(-1);
  const bool is_invalid = has_stopped && (errno == EILSEQ || count < block_bytes);
  text_.resize(text_.size() - output_left);
  if (is_invalid)
    fail_text(fmt::format("byte 0x{:02X} is not valid {}", static_cast<unsigned char>(*input), encoding_));
  undecoded_.erase(0, undecoded_.size() - input_left);
  if (count < block_bytes && text_.ends_with('\x1A')) text_.pop_back();  // The end-of-file mark of DOS editors.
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
