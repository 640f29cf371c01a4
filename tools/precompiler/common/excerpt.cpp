#include "tools/precompiler/common/excerpt.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {

SourceFile::SourceFile(SourceText source, std::optional<Location> origin)
    : source_(std::move(source)), origin_(std::move(origin)) {
  for (std::size_t end = text().find('\n'); end != std::string_view::npos; end = text().find('\n', end + 1))
    line_starts_.push_back(end + 1);
}

std::size_t SourceFile::line(TextOffset offset) const {
  return origin_ ? origin_->line : 1 + (std::ranges::upper_bound(line_starts_, offset) - line_starts_.begin());
}

void SourceFile::fail(TextOffset offset, Error error) const {
  error.set_location(locate(offset));
  throw std::move(error);
}

Excerpt Excerpt::of(const SourceFile& file, TextOffset from, TextOffset to) {
  Excerpt result{&file, std::string(file.text().substr(from, to - from))};
  for (TextOffset at = from; at < from + result.text.size(); ++at) result.offsets.push_back(at);
  return result;
}

void Excerpt::add(std::string_view more, TextOffset offset) {
  text += more;
  offsets.resize(text.size(), offset);
}

void Excerpt::add(const Excerpt& other, std::size_t from, std::size_t to) {
  for (std::size_t at = from; at < std::min(to, other.text.size()); ++at) add({&other.text[at], 1}, other.offsets[at]);
}

Excerpt Excerpt::part(std::size_t from, std::size_t to) const {
  Excerpt result{file};
  result.add(*this, from, to);
  return result;
}

Excerpt Excerpt::trimmed() const {
  const std::size_t from = blanks_end(text, 0);
  return part(from, from + trim(text).size());
}

bool is_word_byte(char c) {
  return is_letter(c) || is_digit(c) || c == '_' || static_cast<unsigned char>(c) >= 0x80;
}

std::size_t word_end(std::string_view text, std::size_t at, bool with_hyphens) {
  std::size_t end = at;
  for (; at < text.size() &&
         (is_word_byte(text[at]) || (with_hyphens && text[at] == '-' && end > 0 && is_word_byte(text[end - 1])));
       ++at) {
    if (text[at] != '-') end = at + 1;
  }
  return end;
}

std::size_t quote_end(std::string_view text, std::size_t at) {
  const char mark = text[at];
  for (; at < text.size() && text[at] == mark; ++at) {
    at = text.find(mark, at + 1);
    if (at == text.npos) return text.size();
  }
  return at;
}

std::size_t bracket_end(std::string_view text, std::size_t at) {
  for (std::size_t depth = 0; at < text.size();) {
    const char c = text[at];
    at = c == '"' || c == '\'' ? quote_end(text, at) : at + 1;
    if (c == '(' || c == '[') ++depth;
    if ((c == ')' || c == ']') && --depth == 0) break;
  }
  return at;
}

std::size_t blanks_end(std::string_view text, std::size_t at) {
  while (at < text.size() && is_blank(text[at])) ++at;
  return at;
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

}  // namespace preci::precompiler
