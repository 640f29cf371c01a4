#include "relational/parser/row_lists.h"

#include "base/support/text.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

using Kind = Expression::Kind;

class LiteralReader {
 public:
  explicit LiteralReader(const StatementText& stretch) : text_(stretch.text), offset_(stretch.offset) {}

  std::optional<std::vector<Expression>> rows() {
    std::vector<Expression> list;
    do {
      if (!take('(')) return std::nullopt;
      Expression& row = list.emplace_back(Expression{Kind::row, offset_ + at_ - 1});
      row.operands.reserve(list.front().operands.size());
      do {
        if (!read_literal(row.operands.emplace_back())) return std::nullopt;
      } while (take(','));
      if (!take(')')) return std::nullopt;
    } while (take(','));
    return at_ == text_.size() ? std::optional(std::move(list)) : std::nullopt;
  }

 private:
  void skip_blanks() {
    while (at_ < text_.size() && is_blank(text_[at_])) ++at_;
  }

  bool take(char sign) {
    skip_blanks();
    return at_ < text_.size() && text_[at_] == sign && ++at_ > 0;
  }

  bool read_literal(Expression& literal) {
    skip_blanks();
    const std::size_t start = at_;
    const bool is_text = text_.substr(start).starts_with('\'');
    at_ = is_text ? quoted_end(text_, start) : std::min(text_.find_first_of(",) \t\r\n", start), text_.size());
    const std::string_view token = text_.substr(start, at_ - start);
    const std::string_view digits = token.substr(token.starts_with('-') ? 1 : 0);
    const auto points = std::ranges::count(digits, '.');
    const auto numerals = std::ranges::count_if(digits, is_digit);
    if (is_text || (numerals > 0 && points <= 1 && numerals + points == std::ssize(digits))) {
      literal = {is_text ? Kind::string : Kind::number, offset_ + start, is_text ? unquote(token) : std::string(token)};
      return true;
    }
    const std::string word = ascii_upper(token);
    literal = {word == "NULL" ? Kind::null : Kind::boolean, offset_ + start, word};
    return word == "NULL" || word == "TRUE" || word == "FALSE";
  }

  std::string_view text_;
  TextOffset offset_;
  std::size_t at_ = 0;
};

}  // namespace

std::vector<std::size_t> row_list_cuts(std::string_view statement, std::size_t stretch_bytes) {
  std::vector<std::size_t> cuts;
  if (statement.size() < stretch_bytes || ascii_upper(statement.substr(0, 6)) != "INSERT") return cuts;
  std::size_t depth = 0;
  bool in_list = false;
  std::size_t at = 0;
  for (; at < statement.size(); ++at) {
    const char c = statement[at];
    if (in_list && depth == 0 && !is_blank(c) && c != '(' && c != ',') break;
    if (opens_quote(statement, at)) at = quoted_end(statement, at) - 1;
    depth = depth + (c == '(') - (c == ')');
    if (depth > 0) continue;
    if (c == ',' && in_list && at >= (cuts.empty() ? 0 : cuts.back()) + stretch_bytes) cuts.push_back(at);
    if (!in_list && (is_blank(c) || c == ')') && ascii_upper(statement.substr(at + 1, 6)) == "VALUES") {
      in_list = true;
      at += 6;
    }
  }
  cuts.push_back(std::min(at, statement.size()));
  return cuts;
}

std::optional<std::vector<Expression>> read_literal_rows(const StatementText& stretch) {
  return LiteralReader(stretch).rows();
}

}  // namespace preci::relational
