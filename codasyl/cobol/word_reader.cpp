#include "codasyl/cobol/word_reader.h"

#include <charconv>

#include "base/support/text.h"

namespace preci::codasyl {
namespace {

constexpr std::size_t least_abbreviation = 3;

std::string_view take_until(std::string_view& rest, char separator) {
  const std::string_view first = rest.substr(0, rest.find(separator));
  rest.remove_prefix(std::min(rest.size(), first.size() + 1));
  return first;
}

bool is_keyword(const CobolWord& word, std::string_view keyword, bool abbreviates) {
  if (!abbreviates || word.text.size() < least_abbreviation) return keyword == word.text;
  // What comes before a hyphen is another word: AREA is not short for AREA-ID.
  const std::size_t hyphen = keyword.find('-');
  return keyword.starts_with(word.text) && (hyphen == keyword.npos || hyphen < word.text.size());
}

/// `choices` is one part of a phrase, without its square brackets.
bool fits(const CobolWord& word, std::string_view choices, bool abbreviates) {
  const bool is_text = word.kind == CobolWord::Kind::text || word.kind == CobolWord::Kind::hexadecimal;
  if (choices == "\"") return is_text;
  if (choices == "*") return is_text || word.kind == CobolWord::Kind::name || word.kind == CobolWord::Kind::number;
  if (word.kind == CobolWord::Kind::picture) return false;
  while (!choices.empty()) {
    if (is_keyword(word, take_until(choices, '|'), abbreviates)) return true;
  }
  return false;
}

}  // namespace

std::string plain_phrase(std::string_view phrase) {
  std::string text;
  while (!phrase.empty()) {
    std::string_view part = take_until(phrase, ' ');
    if (!part.starts_with('[')) text.append(text.empty() ? "" : " ").append(take_until(part, '|'));
  }
  return text;
}

const CobolWord& WordReader::take() {
  const CobolWord& word = peek();
  if (!at_end()) ++next_;
  return word;
}

std::optional<std::size_t> WordReader::match(std::string_view phrase) const {
  std::size_t taken = 0;
  while (!phrase.empty()) {
    std::string_view choices = take_until(phrase, ' ');
    const bool is_optional = choices.starts_with('[');
    if (is_optional) choices = choices.substr(1, choices.size() - 2);
    if (fits(peek(taken), choices, abbreviates_)) {
      ++taken;
    } else if (!is_optional) {
      return std::nullopt;
    }
  }
  return taken;
}

bool WordReader::accept(std::string_view phrase) {
  const auto taken = match(phrase);
  next_ += taken.value_or(0);
  return taken.has_value();
}

void WordReader::expect(std::string_view phrase) {
  if (!accept(phrase)) fail(plain_phrase(phrase));
}

std::optional<std::size_t> WordReader::accept_one(std::span<const std::string_view> phrases) {
  for (std::size_t i = 0; i < phrases.size(); ++i) {
    if (accept(phrases[i])) return i;
  }
  return std::nullopt;
}

Name WordReader::name(std::string_view what) {
  if (peek().kind != CobolWord::Kind::name) fail(what);
  const CobolWord& word = take();
  return {blame(word.offset, [&] { return canonical_name(word.text); }), word.offset};
}

std::uint32_t WordReader::number(std::string_view what) {
  const std::string& text = peek().text;
  std::uint32_t number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) fail(what);
  take();
  return number;
}

void WordReader::fail(std::string_view wanted) const {
  throw Error(sqlstate::syntax_error, "syntax error at {}: {} should come here",
              at_end() ? "end of input" : "or near " + quote(abbreviate(peek().text), '"'), wanted)
      .at(offset());
}

WordReader WordReader::words_since(std::size_t position) const {
  std::vector<CobolWord> part(words_.begin() + position, words_.begin() + next_);
  part.push_back({.offset = offset()});
  return {std::move(part), abbreviates_};
}

std::string WordReader::text_since(std::size_t position) const {
  std::string text;
  for (; position < next_; ++position) {
    if (!text.empty()) text += words_[position].follows_comma ? ", " : " ";
    text += words_[position].text;
  }
  return text;
}

}  // namespace preci::codasyl
