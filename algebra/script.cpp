#include "algebra/script.h"

#include <algorithm>

#include "base/text.h"

namespace preci::algebra {
namespace {

constexpr std::string_view wide_signs[] = {"£", "≠", "≤", "≥"};
constexpr std::string_view no_break_space = "\u00A0";

bool is_infix(std::string_view token) {
  if (token.size() == 1) return std::string_view(":/*%!+-=<>,|").find(token[0]) != std::string_view::npos;
  return std::ranges::count(wide_signs, token) > 0 || ascii_upper(token) == "AND" || ascii_upper(token) == "OR";
}

}  // namespace

bool Script::skip_blanks() {
  bool line_ended = false;
  while (at_ < text_.size()) {
    const std::string_view rest = text_.substr(at_);
    line_ended |= rest[0] == '\n';
    if (rest.starts_with("--")) {
      at_ += std::min(rest.find('\n'), rest.size());
    } else if (is_blank(rest[0]) || rest.starts_with(no_break_space)) {
      at_ += byte_offset(rest, 1);
    } else {
      break;
    }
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

std::optional<StatementText> Script::next() {
  for (skip_blanks(); at_ < text_.size() && text_[at_] == ';'; skip_blanks()) ++at_;
  if (at_ == text_.size()) return std::nullopt;
  const std::size_t start = at_;
  std::size_t depth = 0;
  bool in_domain = false;  // Between a join or division sign and the end of the bracket after it.
  while (true) {
    const std::string_view last = token();
    const std::size_t end = at_ += last.size();
    depth += last == "(";
    depth -= last == ")" && depth > 0;
    const bool needs_more = depth > 0 || in_domain || is_infix(last) || ascii_upper(last) == "NOT";
    in_domain = last == "*" || last == "/" || (in_domain && last != ")");
    const bool line_ended = skip_blanks();
    const bool script_ended = at_ == text_.size();
    if (script_ended || text_[at_] == ';' || (line_ended && !needs_more && !is_infix(token()))) {
      return StatementText{start, text_.substr(start, end - start), !(script_ended && needs_more)};
    }
  }
}

}  // namespace preci::algebra
