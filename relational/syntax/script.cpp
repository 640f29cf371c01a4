#include "relational/syntax/script.h"

#include <algorithm>

#include "base/support/text.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

constexpr std::string_view no_break_space = "\u00A0";

bool starts_in_word(std::string_view rest) {
  if (rest.empty() || rest.starts_with(no_break_space)) return false;
  return is_letter(rest[0]) || is_digit(rest[0]) || rest[0] == '_' || static_cast<unsigned char>(rest[0]) >= 0x80;
}

bool may_end_plain_text(char c) {
  return c == '\'' || c == '"' || c == '$' || c == ';' || c == '-' || c == '/';
}

bool reads_input(std::string_view statement) {
  return ascii_upper(statement.substr(0, 4)) == "COPY" && ascii_upper(statement).find("STDIN") != std::string::npos;
}

/// Follows a statement as it grows, to tell whether a semicolon is inside the body of a trigger.
class TriggerBody {
 public:
  bool is_open(std::string_view text) {
    while (at_ < text.size() && is_trigger_) {
      const std::size_t start = at_;
      if (text.substr(start).starts_with(no_break_space)) {
        at_ += no_break_space.size();
        continue;
      }
      at_ = opens_quote(text, start) ? quoted_end(text, start) : start + 1;
      while (starts_in_word(text.substr(start)) && starts_in_word(text.substr(at_))) ++at_;
      if (!is_blank(text[start])) take(ascii_upper(text.substr(start, at_ - start)));
    }
    return is_trigger_ && depth_ > 0;
  }

 private:
  void take(const std::string& word) {
    if (++words_ <= 2) is_trigger_ = words_ == 1 ? word == "CREATE" || word == "DEFINE" : word == "TRIGGER";
    // BEGIN is not reserved, and may be a column's name once the body has begun.
    const bool begins = word == "BEGIN" && depth_ == 0 && !has_statement_;
    has_statement_ |= depth_ == 0 && (word == "SET" || word == "INTO" || word == "FROM");
    if (word == "(" || word == "CASE" || begins) ++depth_;
    if (word == ")" || word == "END") --depth_;
  }

  std::size_t at_ = 0;
  std::size_t words_ = 0;
  bool is_trigger_ = true;
  bool has_statement_ = false;
  int depth_ = 0;
};

}  // namespace

std::size_t Script::comment_end(std::size_t at) const {
  if (text_[at] != '-' && text_[at] != '/') return at;
  const auto is_at = [&](std::size_t place, std::string_view sign) { return text_.substr(place).starts_with(sign); };
  if (is_at(at, "--")) return std::min(text_.find_first_of("\r\n", at), text_.size());
  if (!is_at(at, "/*")) return at;
  std::size_t end = at + 2;
  for (std::size_t depth = 1; depth > 0;) {
    if (end >= text_.size()) throw Error(sqlstate::syntax_error, "this comment is never closed").at(at);
    const bool opens = is_at(end, "/*");
    const bool closes = is_at(end, "*/");
    depth = depth + opens - closes;
    end += opens || closes ? 2 : 1;
  }
  return end;
}

bool Script::at_end() {
  while (at_ < text_.size()) {
    std::size_t end = is_blank(text_[at_]) || text_[at_] == ';' ? at_ + 1 : comment_end(at_);
    if (text_.substr(at_).starts_with(no_break_space)) end = at_ + no_break_space.size();
    if (end == at_) break;
    at_ = end;
  }
  return at_ == text_.size();
}

std::optional<StatementText> Script::next() {
  if (at_end()) return std::nullopt;
  StatementText statement{at_};
  constexpr std::size_t usual_bytes = 256;
  statement.text.reserve(std::min(text_.size() - at_, usual_bytes));
  if (text_[at_] == '\\') {
    at_ = std::min(text_.find('\n', at_), text_.size());
    return StatementText{statement.offset, std::string(text_.substr(statement.offset, at_ - statement.offset)), true};
  }
  for (TriggerBody body; at_ < text_.size() && (text_[at_] != ';' || body.is_open(statement.text));) {
    const std::size_t start = at_;
    if (at_ = comment_end(start); at_ > start) {
      statement.text.append(at_ - start, ' ');
    } else {
      at_ = opens_quote(text_, start)
                ? quoted_end(text_, start)
                : std::find_if(text_.begin() + start + 1, text_.end(), [](char c) { return may_end_plain_text(c); }) -
                      text_.begin();
      statement.text += text_.substr(start, at_ - start);
    }
  }
  statement.terminated = at_ < text_.size();
  return statement;
}

std::size_t Script::finished_lines() {
  std::size_t size = 0;
  bool awaits_data = false;
  try {
    for (auto statement = next(); statement && statement->terminated; statement = next()) {
      std::size_t end = std::min(text_.find_first_not_of("; \t\r", at_), text_.size());
      if (text_.substr(end).starts_with("--")) end = comment_end(end);
      if (text_.substr(end).starts_with("\r\n")) ++end;
      if (text_.substr(end).starts_with('\n')) size = end + 1;
      awaits_data |= reads_input(statement->text);
      if (awaits_data && size > at_) break;
    }
  } catch (const Error&) {
    return size;  // A quote or a comment is still open.
  }
  return size;
}

}  // namespace preci::relational
