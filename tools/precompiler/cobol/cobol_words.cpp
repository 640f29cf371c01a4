#include "tools/precompiler/cobol/cobol_words.h"

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

using Kind = CobolWords::Word::Kind;

constexpr std::string_view end_of_sql = "END-EXEC";

std::size_t line_end(std::string_view text, std::size_t at) {
  return std::min(text.find('\n', at), text.size());
}

bool is_followed_by_blank(std::string_view text, std::size_t at) {
  return at + 1 >= text.size() || is_blank(text[at + 1]);
}

std::size_t separators_end(std::string_view text, std::size_t at) {
  while ((at = blanks_end(text, at)) < text.size()) {
    const bool is_comment = text.substr(at).starts_with("*>") || text.substr(at).starts_with(">>");
    if (!is_comment && text[at] != ';' && (text[at] != ',' || !is_followed_by_blank(text, at))) break;
    at = is_comment ? line_end(text, at) : at + 1;
  }
  return at;
}

/// With the signs that IDMS allows in its names.
std::size_t cobol_word_end(std::string_view text, std::size_t at) {
  while (at < text.size() && (is_word_byte(text[at]) || std::string_view("-#@$").find(text[at]) != text.npos)) ++at;
  return at;
}

/// The end of one piece of an embedded statement: a comment, a quoted text, a word or a sign.
std::size_t piece_end(std::string_view text, std::size_t at) {
  const std::string_view rest = text.substr(at);
  if (rest.starts_with("--") || rest.starts_with("*>")) return line_end(text, at);
  if (rest.starts_with("/*")) return std::min(text.find("*/", at + 2), text.size() - 2) + 2;
  return rest[0] == '"' || rest[0] == '\'' ? quote_end(text, at) : std::max(word_end(text, at, true), at + 1);
}

std::size_t embedded_end(const File& file, TextOffset from, std::string_view closer) {
  const std::string_view text = file.text();
  for (std::size_t at = piece_end(text, from), end = 0; at < text.size(); at = end) {
    end = piece_end(text, at);
    const std::string piece = ascii_upper(text.substr(at, end - at));
    if (piece == closer) return end;
    if (piece == "EXEC") break;
  }
  file.fail(from,
            Error(sqlstate::syntax_error, "this statement has no {} at its end", closer == ";" ? "semicolon" : closer));
}

}  // namespace

CobolWords::CobolWords(const File& text) : file(text) {
  for (TextOffset from = separators_end(file.text(), 0); from < file.text().size();
       from = separators_end(file.text(), words_.back().to))
    words_.push_back(read(from));
  words_.push_back({Kind::end, "", file.text().size(), file.text().size()});
}

CobolWords::Word CobolWords::read(TextOffset from) const {
  const std::string_view text = file.text();
  const auto made = [&](Kind kind, TextOffset to) {
    return Word{kind, ascii_upper(text.substr(from, to - from)), from, to};
  };
  const auto begins_picture = [&](std::size_t back) {
    return words_.size() >= back && is_among(words_[words_.size() - back].text, {"PIC", "PICTURE"});
  };
  const char first = text[from];
  if (first == '"' || first == '\'') {
    const TextOffset to = quote_end(text.substr(0, line_end(text, from)), from);
    return {Kind::literal, std::string(text.substr(from, to - from)), from, to};
  }
  if ((begins_picture(1) && made(Kind::word, cobol_word_end(text, from)).text != "IS") ||
      (begins_picture(2) && words_.back().text == "IS")) {
    const TextOffset to = std::min(text.find_first_of(" \t\n", from), text.size());
    return made(Kind::picture, to > from + 1 && std::string_view(".,;").find(text[to - 1]) != text.npos ? to - 1 : to);
  }
  if (first == '$' && from + 1 < text.size() && is_letter(text[from + 1]))
    return {Kind::system_r, "", from, embedded_end(file, from, ";")};
  if (!is_word_byte(first) && first != '#' && first != '@')
    return made(first == '.' && is_followed_by_blank(text, from) ? Kind::stop : Kind::sign, from + 1);
  Word word = made(Kind::word, cobol_word_end(text, from));
  const TextOffset second = separators_end(text, word.to);
  if (word.text != "EXEC" || ascii_upper(text.substr(second, word_end(text, second) - second)) != "SQL") return word;
  return {Kind::sql, "", from, embedded_end(file, from, end_of_sql)};
}

std::size_t CobolWords::match(std::string_view phrase) const {
  std::size_t count = 0;
  for (std::size_t from = 0, to = 0; from < phrase.size(); from = to + 1) {
    to = std::min(phrase.find(' ', from), phrase.size());
    if (peek(count++).text != phrase.substr(from, to - from)) return 0;
  }
  return count;
}

bool CobolWords::accept(std::string_view phrase) {
  const std::size_t count = match(phrase);
  next += count;
  return count > 0;
}

std::string CobolWords::name(std::string_view what) {
  const Word& word = peek();
  const bool is_literal = word.kind == Kind::literal && word.text.size() > 2 && word.text.front() == word.text.back();
  if (word.kind != Kind::word && !is_literal) fail(Error(sqlstate::syntax_error, "{} is wanted here", what));
  take();
  return is_literal ? unquote(word.text) : std::string(file.text().substr(word.from, word.to - word.from));
}

Excerpt CobolWords::excerpt(std::size_t first, std::size_t end) const {
  Excerpt result{&file};
  for (std::size_t i = first; i < end; ++i) {
    if (i > first && at(i).from > at(i - 1).to) result.add(" ", at(i - 1).to);
    result.add(Excerpt::of(file, at(i).from, at(i).to), 0, std::string::npos);
  }
  return result;
}

Excerpt CobolWords::embedded(const Word& word) const {
  const bool is_sql = word.kind == Kind::sql;
  const TextOffset from =
      is_sql ? word_end(file.text(), separators_end(file.text(), word_end(file.text(), word.from))) : word.from + 1;
  Excerpt result = Excerpt::of(file, from, word.to - (is_sql ? end_of_sql.size() : 1));
  for (std::size_t at = 0, end = 0; at < result.text.size(); at = end) {
    end = piece_end(result.text, at);
    const std::string_view piece = std::string_view(result.text).substr(at, end - at);
    if (piece.starts_with("*>") || (piece == ";" && blanks_end(result.text, end) == result.text.size()))
      result.text.replace(at, end - at, end - at, ' ');
  }
  if (result.offsets.empty()) result.offsets.push_back(word.from);
  return result;
}

}  // namespace preci::precompiler
