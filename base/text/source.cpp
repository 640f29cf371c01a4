#include "base/text/source.h"

#include <algorithm>
#include <optional>

#include <iconv.h>

#include "base/support/scanning.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/wide_encoding.h"

namespace preci::inline base {
namespace {

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* input = bytes.data();
  char* output = text.data();
  std::size_t input_left = bytes.size();
  std::size_t output_left = text.size();
  iconv(converter, &input, &input_left, &output, &output_left);
  iconv_close(converter);
  if (input_left != 0) return std::nullopt;
  text.resize(text.size() - output_left);
  return text;
}

bool has_multibyte_character(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (static_cast<unsigned char>(bytes[at]) >= 0x80 && find_invalid_utf8(bytes.substr(at, 4)) != 0U) return true;
  }
  return false;
}

bool is_control(char c) {
  return static_cast<unsigned char>(c) < ' ' && !is_blank(c);
}

}  // namespace

Source::Source(std::string name, std::string bytes, std::size_t first_line)
    : name_(std::move(name)), text_(std::move(bytes)), first_line_(first_line) {
  if (const char* encoding = wide_encoding(text_)) {
    auto decoded = to_utf8(text_, encoding);
    if (!decoded) {
      throw Error(sqlstate::invalid_encoding, "{} is not text: it begins as {} but is not valid", name_, encoding);
    }
    text_ = std::move(*decoded);
  }
  if (text_.ends_with('\x1A')) text_.pop_back();  // The end-of-file mark of DOS editors.
  const bool is_utf8 = !find_invalid_utf8(text_);
  require_text(is_utf8);
  if (!is_utf8) decode_single_bytes();
  while (text_.starts_with(byte_order_mark)) text_.erase(0, byte_order_mark.size());
  if (text_.find('\n') == std::string::npos) std::ranges::replace(text_, '\r', '\n');
}

void Source::require_text(bool is_utf8) const {
  const std::size_t nul = text_.find('\0');
  if (nul != std::string::npos) {
    throw Error(sqlstate::invalid_encoding, "{} is not text: line {} holds a NUL byte", name_, locate(nul).line);
  }
  if (!is_utf8 && std::ranges::any_of(text_, is_control)) {
    throw Error(sqlstate::invalid_encoding, "{} is not text: it holds control codes and is not UTF-8", name_);
  }
}

/// Text with no multi-byte UTF-8 character is in a code page; with one, it is damaged UTF-8.
void Source::decode_single_bytes() {
  const std::size_t fault = find_invalid_utf8(text_).value_or(0);
  const Location place = locate(fault);
  auto decoded = has_multibyte_character(text_) ? std::nullopt : to_utf8(text_, "WINDOWS-1252");
  if (!decoded) {
    throw Error(sqlstate::invalid_encoding, "{}, line {}: byte 0x{:02X} is not valid UTF-8", name_, place.line,
                static_cast<unsigned char>(text_[fault]))
        .hint("Save the file as UTF-8.");
  }
  text_ = std::move(*decoded);
  notice_ = fmt::format("{} is not UTF-8 (see line {}), and was read as Windows-1252", name_, place.line);
}

std::string Source::first_word() const {
  for (std::string_view rest = text(); !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    const auto* const start = std::ranges::find_if(line, [](char c) { return is_letter(c) || c == '*' || c == '-'; });
    if (start != line.end() && is_letter(*start))
      return ascii_upper({start, std::find_if_not(start, line.end(), is_letter)});
  }
  return {};
}

Location Source::locate(TextOffset offset) const {
  const std::string_view before = text().substr(0, offset);
  const std::size_t line_start = before.rfind('\n') + 1;
  std::string_view line = text().substr(line_start);
  line = line.substr(0, line.find('\n'));
  if (line.ends_with('\r')) line.remove_suffix(1);
  return {name_, static_cast<std::size_t>(std::ranges::count(before, '\n')) + first_line_,
          character_count(before.substr(line_start)) + 1, std::string(line)};
}

}  // namespace preci::inline base
