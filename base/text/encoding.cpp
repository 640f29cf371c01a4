#include "base/text/encoding.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <span>

#include <iconv.h>
#include <unicode/ucsdet.h>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/unicode.h"
#include "base/text/icu.h"

namespace preci::inline base {
namespace {

struct EncodingMatch {
  std::string name;
  int confidence = 0;  ///< In per cent.
};

/// ICU's best match in a family of encodings, such as "UTF-16".
EncodingMatch match_by_icu(std::string_view bytes, std::string_view family) {
  UErrorCode status = U_ZERO_ERROR;
  const std::unique_ptr<UCharsetDetector, void (*)(UCharsetDetector*)> detector(PRECI_ICU(ucsdet_open)(&status),
                                                                                PRECI_ICU(ucsdet_close));
  PRECI_ICU(ucsdet_setText)(detector.get(), bytes.data(), static_cast<std::int32_t>(bytes.size()), &status);
  std::int32_t count = 0;
  const UCharsetMatch** const matches = PRECI_ICU(ucsdet_detectAll)(detector.get(), &count, &status);
  for (const UCharsetMatch* match : std::span(matches, count)) {
    const std::string name = PRECI_ICU(ucsdet_getName)(match, &status);
    if (name.starts_with(family)) return {name, PRECI_ICU(ucsdet_getConfidence)(match, &status)};
  }
  return {};
}

std::optional<std::string> wide_encoding(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 256);
  // Such text has a zero byte, or a mark that is not UTF-8. For other text, ICU need not be loaded.
  if (start.find('\0') == start.npos && find_invalid_utf8(start) != 0U) return std::nullopt;
  // ICU looks for UTF-16 in only 30 bytes, and knows it by Latin letters, which a heading may lack.
  constexpr std::size_t window_bytes = 32;
  EncodingMatch best;
  for (std::size_t at = 0; at < start.size(); at += window_bytes) {
    EncodingMatch match = match_by_icu(start.substr(at, window_bytes), "UTF-16");
    if (match.confidence > best.confidence) best = std::move(match);
  }
  // A stray zero byte in UTF-8 earns less than this.
  if (best.confidence >= 50) return best.name;
  // Two characters of UTF-16 can pass for one of UTF-32, so here only certainty will do.
  best = match_by_icu(start, "UTF-32");
  if (best.confidence == 100) return best.name;
  return std::nullopt;
}

/// Follows the number of the line through the blocks of a file, whichever line ends it has.
class LineCounter {
 public:
  explicit LineCounter(std::uint64_t first_line) : first_line_(first_line) {}

  void pass(std::string_view bytes) {
    line_feeds_ += std::ranges::count(bytes, '\n');
    if (line_feeds_ == 0) returns_ += std::ranges::count(bytes, '\r');
  }

  std::uint64_t line_after(std::string_view bytes) const {
    LineCounter ahead = *this;
    ahead.pass(bytes);
    return first_line_ + (ahead.line_feeds_ > 0 ? ahead.line_feeds_ : ahead.returns_);
  }

 private:
  std::uint64_t first_line_;
  std::uint64_t line_feeds_ = 0;
  std::uint64_t returns_ = 0;
};

}  // namespace

DetectedEncoding detect_encoding(FunctionRef<std::string_view()> next_block, const std::string& name,
                                 std::uint64_t first_line) {
  std::string bytes(next_block());
  if (auto wide = wide_encoding(bytes)) return {.name = std::move(*wide)};

  LineCounter lines(first_line);
  std::optional<std::uint64_t> first_invalid_line;
  bool has_multibyte_character = false;
  while (!bytes.empty()) {
    if (const std::size_t nul = bytes.find('\0'); nul != bytes.npos) {
      throw Error(sqlstate::invalid_encoding, "{} is not text: line {} holds a NUL byte", name,
                  lines.line_after({bytes.data(), nul}));
    }
    const std::string_view following = next_block();
    // A character that the block may have cut short waits for the next.
    const std::size_t waiting = following.empty() ? 0 : max_character_bytes - 1;
    std::string_view rest = bytes;
    while (rest.size() > waiting) {
      const std::size_t valid = find_invalid_utf8(rest).value_or(rest.size());
      has_multibyte_character = has_multibyte_character || !is_ascii(rest.substr(0, valid));
      rest.remove_prefix(valid);
      if (rest.size() <= waiting) break;
      if (!first_invalid_line) first_invalid_line = lines.line_after({bytes.data(), rest.data()});
      rest.remove_prefix(1);
    }
    lines.pass({bytes.data(), rest.data()});
    bytes.erase(0, bytes.size() - rest.size()).append(following);
  }
  const bool is_utf8 = !first_invalid_line || has_multibyte_character;
  return {.name = std::string(is_utf8 ? utf8_encoding : windows_encoding), .first_invalid_line = first_invalid_line};
}

std::optional<TextDecoder> TextDecoder::open(const std::string& encoding) {
  TextDecoder decoder;
  if (encoding == utf8_encoding) return decoder;
  // A suffix such as //IGNORE would have iconv drop what it cannot read.
  if (encoding.find('/') != encoding.npos) return std::nullopt;
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  decoder.converter_.reset(converter, iconv_close);
  return decoder;
}

TextDecoder::Stop TextDecoder::decode(std::string_view& bytes, std::string& text) {
  if (!converter_) {
    const std::size_t valid = find_invalid_utf8(bytes).value_or(bytes.size());
    text += bytes.substr(0, valid);
    bytes.remove_prefix(valid);
    if (bytes.empty()) return Stop::end;
    return bytes.size() < max_character_bytes ? Stop::partial_character : Stop::invalid_byte;
  }
  while (!bytes.empty()) {
    std::array<char, 16U << 10> buffer;
    char* input = const_cast<char*>(bytes.data());  // iconv does not write to it.
    char* output = buffer.data();
    std::size_t input_left = bytes.size();
    std::size_t output_left = buffer.size();
    const bool has_stopped = iconv(converter_.get(), &input, &input_left, &output, &output_left) == SIZE_MAX;
    const int reason = has_stopped ? errno : 0;
    text.append(buffer.data(), output);
    bytes.remove_prefix(bytes.size() - input_left);
    if (reason == EINVAL) return Stop::partial_character;
    if (has_stopped && reason != E2BIG) return Stop::invalid_byte;
  }
  return Stop::end;
}

void TextDecoder::finish(std::string& text) {
  if (!converter_) return;
  std::array<char, 16> buffer{};
  char* output = buffer.data();
  std::size_t output_left = buffer.size();
  iconv(converter_.get(), nullptr, nullptr, &output, &output_left);
  text.append(buffer.data(), output);
}

}  // namespace preci::inline base
