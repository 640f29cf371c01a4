#include "base/text/source.h"

#include <algorithm>
#include <optional>

#include "base/support/scanning.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/encoding.h"

namespace preci::inline base {
namespace {

constexpr char dos_end_of_file = '\x1A';

bool has_control_codes(std::string_view bytes) {
  if (bytes.ends_with(dos_end_of_file)) bytes.remove_suffix(1);
  return std::ranges::any_of(bytes, [](char c) { return static_cast<unsigned char>(c) < ' ' && !is_blank(c); });
}

}  // namespace

SourceText::SourceText(std::string name, std::string bytes, std::size_t first_line)
    : name_(std::move(name)), text_(std::move(bytes)), first_line_(first_line) {
  if (find_invalid_utf8(text_) || text_.find('\0') != std::string::npos) decode();
  if (text_.ends_with(dos_end_of_file)) text_.pop_back();
  while (text_.starts_with(byte_order_mark)) text_.erase(0, byte_order_mark.size());
  if (text_.find('\n') == std::string::npos) std::ranges::replace(text_, '\r', '\n');
}

void SourceText::decode() {
  const std::string bytes = std::exchange(text_, {});
  std::string_view unread = bytes;
  const DetectedEncoding encoding = detect_encoding([&] { return std::exchange(unread, {}); }, name_, first_line_);
  if (encoding.first_invalid_line && has_control_codes(bytes))
    throw Error(sqlstate::invalid_encoding, "{} is not text: it holds control codes and is not UTF-8", name_);

  std::optional<TextDecoder> decoder = TextDecoder::open(encoding.name);
  if (!decoder) throw Error(sqlstate::not_supported, "{} is in {}, which iconv lacks here", name_, encoding.name);
  std::string_view undecoded = bytes;
  decoder->decode(undecoded, text_);
  if (const std::size_t nul = text_.find('\0'); nul != std::string::npos)
    throw Error(sqlstate::invalid_encoding, "{} is not text: line {} holds a NUL byte", name_, locate(nul).line);
  if (!undecoded.empty()) {
    throw Error(sqlstate::invalid_encoding, "{}, line {}: byte 0x{:02X} is not valid {}", name_,
                locate(text_.size()).line, static_cast<unsigned char>(undecoded.front()), encoding.name)
        .hint("Save the file as UTF-8.");
  }
  if (encoding.is_assumed()) {
    notice_ = fmt::format("{} is not UTF-8 (see line {}), and was read as Windows-1252", name_,
                          encoding.first_invalid_line.value_or(first_line_));
  }
}

std::string SourceText::first_word() const {
  for (std::string_view rest = text(); !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    const auto* const start = std::ranges::find_if(line, [](char c) { return is_letter(c) || c == '*' || c == '-'; });
    if (start != line.end() && is_letter(*start))
      return ascii_upper({start, std::find_if_not(start, line.end(), is_letter)});
  }
  return {};
}

Location SourceText::locate(TextOffset offset) const {
  const std::string_view before = text().substr(0, offset);
  const std::size_t line_start = before.rfind('\n') + 1;
  std::string_view line = text().substr(line_start);
  line = line.substr(0, line.find('\n'));
  if (line.ends_with('\r')) line.remove_suffix(1);
  return {name_, static_cast<std::size_t>(std::ranges::count(before, '\n')) + first_line_,
          character_count(before.substr(line_start)) + 1, std::string(line)};
}

}  // namespace preci::inline base
