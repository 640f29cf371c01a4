#include "tools/precompiler/cobol/cobol_replacing.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

constexpr std::size_t most_growth_bytes = 16U << 20;

bool is_before_blank(std::string_view text, std::size_t at) {
  return at + 1 == text.size() || is_blank(text[at + 1]) || text.substr(at + 1).starts_with("==");
}

std::size_t word_start(std::string_view text, std::size_t at) {
  while ((at = blanks_end(text, at)) < text.size()) {
    const bool is_comment = text.substr(at).starts_with("*>");
    if (!is_comment && ((text[at] != ',' && text[at] != ';') || !is_before_blank(text, at))) break;
    at = is_comment ? std::min(text.find('\n', at), text.size()) : at + 1;
  }
  return at;
}

/// COBOL's text-words: literals, brackets, colons, full stops, and what lies between those and blanks.
std::size_t text_word_end(std::string_view text, std::size_t at) {
  const auto separates = [&](std::size_t place) {
    return is_blank(text[place]) || std::string_view("():\"'").find(text[place]) != text.npos ||
           text.substr(place).starts_with("==") ||
           (std::string_view(".,;").find(text[place]) != text.npos && is_before_blank(text, place));
  };
  if (at == text.size()) return at;
  if (text[at] == '"' || text[at] == '\'') return quote_end(text.substr(0, text.find('\n', at)), at);
  if (separates(at)) return at + (text.substr(at).starts_with("==") ? 2 : 1);
  while (at < text.size() && !separates(at)) ++at;
  return at;
}

/// In upper case, unless it is a literal.
std::string text_word_at(std::string_view text, std::size_t at) {
  const std::string_view word = text.substr(at, text_word_end(text, at) - at);
  return word.starts_with('"') || word.starts_with('\'') ? std::string(word) : ascii_upper(word);
}

std::string line_ends(std::string_view text) {
  return std::string(std::ranges::count(text, '\n'), '\n');
}

struct ReplacingOperand {
  std::vector<std::string> words;
  std::string text;  ///< On one line.
};

ReplacingOperand read_operand(const SourceFile& file, TextOffset& at) {
  const std::string_view text = file.text();
  const TextOffset start = at;
  const bool is_pseudo_text = text_word_at(text, at) == "==";
  ReplacingOperand operand;
  for (TextOffset end = is_pseudo_text ? at + 2 : at; (at = word_start(text, end)) < text.size();) {
    const std::string word = text_word_at(text, at);
    if (word == "==") {
      at = word_start(text, at + 2);
      return operand;
    }
    if (!is_pseudo_text && !operand.words.empty() && !is_among(word, {"OF", "IN"}) &&
        !is_among(operand.words.back(), {"OF", "IN"}))
      return operand;
    if (at > end && !operand.words.empty()) operand.text += ' ';
    end = text_word_end(text, at);
    operand.words.push_back(word);
    operand.text += text.substr(at, end - at);
  }
  file.fail(start, Error(sqlstate::syntax_error, "this operand is never ended"));
}

}  // namespace

Replacements Replacements::read(const SourceFile& file, TextOffset& at) {
  const std::string_view text = file.text();
  const auto accept = [&](std::string_view word) {
    if (text_word_at(text, at) != word) return false;
    at = word_start(text, text_word_end(text, at));
    return true;
  };
  Replacements result;
  at = word_start(text, at);
  accept("OFF");
  while (text_word_at(text, at) != ".") {
    const TextOffset start = at;
    Rule& rule = result.rules_.emplace_back();
    if (accept("LEADING")) {
      rule.part = Rule::MatchedPart::leading;
    } else if (accept("TRAILING")) {
      rule.part = Rule::MatchedPart::trailing;
    }
    rule.words = read_operand(file, at).words;
    if (rule.words.empty() || !accept("BY"))
      file.fail(start, Error(sqlstate::syntax_error, "some words, BY and their replacement are wanted here"));
    rule.replacement = read_operand(file, at).text;
  }
  ++at;
  return result;
}

std::optional<std::pair<std::size_t, std::string>> Replacements::Rule::match(std::string_view text,
                                                                             std::size_t from) const {
  if (part != MatchedPart::whole) {
    const std::string word = text_word_at(text, from);
    const std::string& piece = words.front();
    if (part == MatchedPart::leading ? !word.starts_with(piece) : !word.ends_with(piece)) return std::nullopt;
    return std::pair(from + word.size(), part == MatchedPart::leading
                                             ? replacement + word.substr(piece.size())
                                             : word.substr(0, word.size() - piece.size()) + replacement);
  }
  std::size_t end = from;
  for (const std::string& word : words) {
    if (text_word_at(text, word_start(text, end)) != word) return std::nullopt;
    end = text_word_end(text, word_start(text, end));
  }
  return std::pair(end, replacement + line_ends(text.substr(from, end - from)));
}

std::string Replacements::apply(std::string_view text) const {
  std::string result;
  std::size_t copied = 0;
  for (std::size_t at = word_start(text, 0), end = 0; at < text.size() && !rules_.empty(); at = word_start(text, end)) {
    end = text_word_end(text, at);
    for (const Rule& rule : rules_) {
      const auto found = rule.match(text, at);
      if (!found) continue;
      result.append(text.substr(copied, at - copied)).append(found->second);
      end = copied = found->first;
      break;
    }
    if (result.size() > text.size() + most_growth_bytes)
      throw Error(sqlstate::limit_exceeded, "replacing adds more than {} bytes to a text", most_growth_bytes);
  }
  return result.append(text.substr(copied));
}

ReplacedText::ReplacedText(const SourceFile& file) {
  const std::string_view source = file.text();
  TextOffset done = 0;
  for (TextOffset at = word_start(source, 0), end = 0; at < source.size(); at = word_start(source, end)) {
    end = text_word_end(source, at);
    if (text_word_at(source, at) != "REPLACE" ||
        !is_among(text_word_at(source, word_start(source, end)), {"==", "OFF", "LEADING", "TRAILING"}))
      continue;
    text += by_line.back().second.apply(source.substr(done, at - done));
    by_line.emplace_back(file.line(at), Replacements::read(file, end));
    text += line_ends(source.substr(at, end - at));
    done = end;
  }
  text += by_line.back().second.apply(source.substr(done));
}

const Replacements& ReplacedText::at(std::size_t line) const {
  return std::prev(std::ranges::upper_bound(by_line, line, {}, &std::pair<std::size_t, Replacements>::first))->second;
}

}  // namespace preci::precompiler
