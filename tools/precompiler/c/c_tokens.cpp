#include "tools/precompiler/c/c_tokens.h"

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

std::size_t past(std::string_view text, std::string_view closer, std::size_t from) {
  const std::size_t found = text.find(closer, from);
  return found == text.npos ? text.size() : found + closer.size();
}

/// With the lines that backslashes join to it.
std::size_t spliced_line_end(std::string_view text, std::size_t at) {
  do {
    at = past(text, "\n", at);
  } while (at < text.size() && (text.substr(0, at).ends_with("\\\n") || text.substr(0, at).ends_with("\\\r\n")));
  return at;
}

/// A line of the preprocessor's; and after `#if 0`, all that it leaves out.
std::size_t directive_end(std::string_view text, std::size_t at) {
  const auto word = [&](std::size_t from) {
    from = blanks_end(text, from);
    return text.substr(from, word_end(text, from) - from);
  };
  const bool skips =
      word(at + 1) == "if" && trim(text.substr(0, spliced_line_end(text, at)).substr(text.find("if", at) + 2)) == "0";
  at = spliced_line_end(text, at);
  for (std::size_t depth = skips ? 1 : 0; depth > 0 && (at = blanks_end(text, at)) < text.size();
       at = spliced_line_end(text, at)) {
    const std::string_view name = text[at] == '#' ? word(at + 1) : "";
    if (name.starts_with("if")) ++depth;
    if (name == "endif" || (depth == 1 && name.starts_with("el"))) --depth;
  }
  return at;
}

std::size_t filling_end(std::string_view text, std::size_t at) {
  while ((at = blanks_end(text, at)) < text.size()) {
    const std::string_view rest = text.substr(at);
    if (!rest.starts_with("/*") && !rest.starts_with("//") && !rest.starts_with('#')) break;
    at = rest.starts_with("/*")  ? past(text, "*/", at + 2)
         : rest.starts_with('#') ? directive_end(text, at)
                                 : spliced_line_end(text, at);
  }
  return at;
}

std::size_t literal_end(std::string_view text, std::size_t at) {
  const char mark = text[at];
  for (++at; at < text.size() && text[at] != mark && text[at] != '\n';) at += text[at] == '\\' ? 2 : 1;
  return std::min(at + 1, text.size());
}

std::size_t token_end(std::string_view text, std::size_t at) {
  if (text[at] == '"' || text[at] == '\'') return literal_end(text, at);
  std::size_t end = word_end(text, at);
  while (is_digit(text[at]) && end + 1 < text.size() && text[end] == '\'' && is_word_byte(text[end + 1]))
    end = word_end(text, end + 1);
  if (end == at || text[end - 1] != 'R' || !text.substr(end).starts_with('"')) return std::max(end, at + 1);
  const std::size_t open = past(text, "(", end);
  return past(text, fmt::format("){}\"", text.substr(end + 1, open - end - 2)), open);
}

CToken embedded(const SourceFile& file, CToken::Kind kind, TextOffset from, TextOffset start) {
  const std::string_view text = file.text();
  for (std::size_t at = start; at < text.size();) {
    const std::string_view rest = text.substr(at);
    if (rest[0] == ';') return {kind, text.substr(start, at - start), from, at + 1};
    if (rest[0] == '"' || rest[0] == '\'') {
      at = quote_end(text, at);
    } else if (rest.starts_with("/*")) {
      at = past(text, "*/", at + 2);
    } else if (rest.starts_with("--") || rest.starts_with("//")) {
      at = past(text, "\n", at);
    } else {
      ++at;
    }
  }
  file.fail(from, Error(sqlstate::syntax_error, "this statement has no semicolon at its end"));
}

}  // namespace

std::vector<CToken> read_c_tokens(const SourceFile& file) {
  const std::string_view text = file.text();
  const auto word = [&](std::size_t at) { return ascii_upper(text.substr(at, word_end(text, at) - at)); };
  std::vector<CToken> tokens;
  for (std::size_t at = filling_end(text, 0); at < text.size(); at = filling_end(text, tokens.back().to)) {
    const std::size_t end = token_end(text, at);
    if (text[at] == '$' && end < text.size() && is_letter(text[end]) && (at == 0 || !is_word_byte(text[at - 1]))) {
      tokens.push_back(embedded(file, CToken::Kind::system_r, at, end));
    } else if (const std::size_t next = filling_end(text, end); word(at) == "EXEC" && word(next) == "SQL") {
      tokens.push_back(embedded(file, CToken::Kind::sql, at, word_end(text, next)));
    } else {
      tokens.push_back({is_word_byte(text[at]) && !is_digit(text[at]) ? CToken::Kind::word : CToken::Kind::other,
                        text.substr(at, end - at), at, end});
    }
  }
  tokens.push_back({CToken::Kind::end, "", text.size(), text.size()});
  return tokens;
}

}  // namespace preci::precompiler
