#include "codasyl/cobol/words.h"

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

}  // namespace

std::string plain_phrase(std::string_view phrase) {
  std::string text;
  while (!phrase.empty()) {
    std::string_view part = take_until(phrase, ' ');
    if (!part.starts_with('[')) text.append(text.empty() ? "" : " ").append(take_until(part, '|'));
  }
  return text;
}

const Word& Words::take() {
  const Word& word = peek();
  if (!at_end()) ++next_;
  return word;
}

std::optional<std::size_t> Words::match(std::string_view phrase) const {
  std::size_t taken = 0;
  while (!phrase.empty()) {
    std::string_view choices = take_until(phrase, ' ');
    const bool is_optional = choices.starts_with('[');
    if (is_optional) choices = choices.substr(1, choices.size() - 2);
    const Word& word = peek(taken);
    const bool may_be_short = abbreviates_ && word.text.size() >= least_abbreviation;
    const bool is_text = word.kind == Word::Kind::text || word.kind == Word::Kind::hexadecimal;
    const bool is_wild = choices == "*" || choices == "\"";
    bool found =
        is_wild && (is_text || (choices == "*" && (word.kind == Word::Kind::name || word.kind == Word::Kind::number)));
    while (!choices.empty() && !found && !is_wild && (word.kind == Word::Kind::name || word.kind == Word::Kind::sign)) {
      const std::string_view keyword = take_until(choices, '|');
      // What comes before a hyphen is another word: AREA is not short for AREA-ID.
      const bool is_short = may_be_short && (keyword.find('-') == keyword.npos || keyword.find('-') < word.text.size());
      found = is_short ? keyword.starts_with(word.text) : keyword == word.text;
    }
    if (!found && !is_optional) return std::nullopt;
    if (found) ++taken;
  }
  return taken;
}

bool Words::accept(std::string_view phrase) {
  const auto taken = match(phrase);
  next_ += taken.value_or(0);
  return taken.has_value();
}

void Words::expect(std::string_view phrase) {
  if (!accept(phrase)) fail(plain_phrase(phrase));
}

std::optional<std::size_t> Words::accept_one(std::span<const std::string_view> phrases) {
  for (std::size_t i = 0; i < phrases.size(); ++i) {
    if (accept(phrases[i])) return i;
  }
  return std::nullopt;
}

Name Words::name(std::string_view what) {
  if (peek().kind != Word::Kind::name) fail(what);
  const Word& word = take();
  return {blame(word.offset, [&] { return canonical_name(word.text); }), word.offset};
}

std::uint32_t Words::number(std::string_view what) {
  const std::string& text = peek().text;
  std::uint32_t number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) fail(what);
  take();
  return number;
}

void Words::fail(std::string_view wanted) const {
  throw Error(sqlstate::syntax_error, "syntax error at {}: {} should come here",
              at_end() ? "end of input" : "or near " + quote(abbreviate(peek().text), '"'), wanted)
      .at(offset());
}

std::string Words::text_since(std::size_t position) const {
  std::string text;
  for (; position < next_; ++position)
    text.append(text.empty() ? "" : words_[position].follows_comma ? ", " : " ").append(words_[position].text);
  return text;
}

}  // namespace preci::codasyl
