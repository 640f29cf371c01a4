#include "algebra/parser/script.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::algebra {
namespace {

constexpr std::string_view no_break_space = "\u00A0";
constexpr std::string_view infix_signs = ":/*%!+-=<>,|\\£≠≤≥∪∩−÷⨯×⋈⨝⟕⟖⟗⋉⋊▷∧∨⊻⊕→←";
constexpr std::string_view infix_words[] = {"AND", "OR", "UNION", "INTERSECT", "EXCEPT", "JOIN"};
/// These may be names too.
constexpr std::string_view joining_words[] = {"X",     "CROSS", "INNER", "NATURAL", "LEFT",
                                              "RIGHT", "FULL",  "SEMI",  "ANTI"};

bool is_infix(std::string_view token) {
  return (character_count(token) == 1 && infix_signs.find(token) != token.npos) ||
         std::ranges::count(infix_words, ascii_upper(token)) > 0;
}

/// The size of the blank or whole comment with which a text begins; 0 if there is none.
std::size_t leading_blank_bytes(std::string_view text) {
  if (text.starts_with("--")) return std::min(text.find('\n'), text.size());
  if (text.starts_with("/*")) {
    const std::size_t end = text.find("*/", 2);
    return end == text.npos ? 0 : end + 2;
  }
  return is_blank(text[0]) || text.starts_with(no_break_space) ? byte_offset(text, 1) : 0;
}

}  // namespace

bool Script::skip_blanks() {
  bool line_ended = false;
  while (at_ < text_.size()) {
    const std::string_view rest = text_.substr(at_);
    const std::size_t size = leading_blank_bytes(rest);
    if (size == 0) break;
    line_ended |= rest.substr(0, size).find('\n') != rest.npos;
    at_ += size;
  }
  return line_ended;
}

/// A word, a quoted text or one other character. An unclosed quote is a character by itself.
std::string_view Script::token() const {
  const std::string_view rest = text_.substr(at_);
  if (rest[0] == '"' || rest[0] == '\'' || rest[0] == '`')
    return rest.substr(0, std::max(rest.find(rest[0], 1) + 1, std::size_t{1}));
  const auto in_word = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
  return rest.substr(
      0, std::max<std::size_t>(std::ranges::find_if_not(rest, in_word) - rest.begin(), byte_offset(rest, 1)));
}

/// A word such as X joins only if an operand or more of the operator follows on its line.
bool Script::is_at_infix() const {
  if (std::ranges::count(joining_words, ascii_upper(token())) == 0) return is_infix(token());
  Script rest(text_, at_ + token().size());
  if (rest.skip_blanks() || rest.at_ == text_.size() || rest.token() == ";") return false;
  return ascii_upper(token()) != "X" ? is_letter(rest.token().front())
                                     : !is_infix(rest.token()) && !rest.is_at_domain();
}

/// At the paper's `(a) *` or `(a | b) /`.
bool Script::is_at_domain() const {
  const std::string_view rest = text_.substr(at_, text_.find('\n', at_) - at_);
  const std::size_t end = rest.find(')');
  return rest.starts_with('(') && end != rest.npos &&
         (rest.find('|') < end || trim(rest.substr(end + 1)).starts_with('*'));
}

std::size_t Script::find_end(bool& has_gamma) {
  while (true) {
    const std::string_view last = token();
    const std::size_t end = at_ += last.size();
    depth_ += last == "(" || last == "{";
    depth_ -= (last == ")" || last == "}") && depth_ > 0;
    braces_ += last == "{";
    braces_ -= last == "}" && braces_ > 0;
    has_gamma |= last == "γ" || ascii_upper(last) == "GAMMA";
    const bool line_ended = skip_blanks();
    if (at_ == text_.size()) return end;
    if (text_[at_] == ';' ? braces_ == 0 && (depth_ == 0 || !has_gamma)
                          : line_ended && depth_ == 0 && !is_infix(last) && !is_at_infix())
      return end;
  }
}

std::optional<Statement> Script::next(interfaces::Placeholders* placeholders) {
  for (skip_blanks(); at_ < text_.size() && text_[at_] == ';'; skip_blanks()) ++at_;
  if (at_ == text_.size()) return std::nullopt;
  const std::size_t start = at_;
  depth_ = braces_ = 0;
  for (bool has_gamma = false;;) {
    const std::size_t end = find_end(has_gamma);
    try {
      return parse_statement(text_.substr(start, end - start), start, placeholders);
    } catch (const Error& error) {
      const bool needs_more = error.state() == sqlstate::syntax_error && (error.offset() >= end || braces_ > 0);
      was_cut_short_ = needs_more && at_ == text_.size();
      if (was_cut_short_ && braces_ > 0)
        throw Error(sqlstate::syntax_error, "a table's {{ is never closed").at(text_.rfind('{'));
      if (!needs_more || at_ == text_.size() || (text_[at_] == ';' && !has_gamma)) throw;
    }
  }
}

}  // namespace preci::algebra
