#include "tools/precompiler/cobol/cobol_scanner.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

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

std::size_t embedded_end(const SourceFile& file, TextOffset from, std::string_view closer) {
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

/// The end of the number that begins at `from`, or `from` itself if none does. Its decimal point may be a comma.
std::size_t cobol_number_end(std::string_view text, std::size_t from) {
  const auto is_at = [&](std::size_t at, std::string_view signs) {
    return at < text.size() && signs.find(text[at]) != signs.npos;
  };
  // Straight after a word, a sign or a point is an operator or a separator.
  if (!is_digit(text[from]) && from > 0 && is_word_byte(text[from - 1])) return from;
  const std::size_t whole = is_at(from, "+-") ? from + 1 : from;
  std::size_t end = whole;
  while (end < text.size() && is_digit(text[end])) ++end;
  if (is_at(end, ".,") && is_at(end + 1, "0123456789")) {
    std::size_t fraction_end = end + 1;
    while (fraction_end < text.size() && is_digit(text[fraction_end])) ++fraction_end;
    if (cobol_word_end(text, fraction_end) == fraction_end) return fraction_end;
  }
  return end > whole && cobol_word_end(text, end) == end ? end : from;
}

/// Whether the word `next` begins the symbols of a picture, when it follows these words.
bool begins_picture(std::span<const CobolWord> before, std::string_view next) {
  if (!before.empty() && before.back().text == "IS") {
    before = before.first(before.size() - 1);
  } else if (next == "IS" || next == "SYMBOL") {
    return false;
  }
  return !before.empty() && is_among(before.back().text, {"PIC", "PICTURE"});
}

CobolWord scan_word(const SourceFile& file, TextOffset from, std::span<const CobolWord> before) {
  using enum CobolWord::Kind;
  const std::string_view source = file.text();
  const auto word_up_to = [&](CobolWord::Kind kind, TextOffset to) {
    return CobolWord{kind, ascii_upper(source.substr(from, to - from)), from, to};
  };
  const auto is_quote = [&](TextOffset at) { return at < source.size() && (source[at] == '"' || source[at] == '\''); };
  const auto literal_end = [&](TextOffset at) { return quote_end(source.substr(0, line_end(source, at)), at); };
  const char first = source[from];
  if (is_quote(from)) {
    const TextOffset to = literal_end(from);
    return {text, std::string(source.substr(from, to - from)), from, to};
  }
  CobolWord word = word_up_to(name, cobol_word_end(source, from));
  if (begins_picture(before, word.text)) {
    const TextOffset to = std::min(source.find_first_of(" \t\n", from), source.size());
    const bool ends_in_separator = to > from + 1 && std::string_view(".,;").find(source[to - 1]) != source.npos;
    return word_up_to(picture, ends_in_separator ? to - 1 : to);
  }
  if (first == '$' && from + 1 < source.size() && is_letter(source[from + 1]))
    return {embedded, "", from, embedded_end(file, from, ";")};
  if (const TextOffset to = cobol_number_end(source, from); to > from) return word_up_to(number, to);
  if (!is_word_byte(first) && first != '#' && first != '@')
    return word_up_to(first == '.' && is_followed_by_blank(source, from) ? stop : sign, from + 1);
  if (word.text == "X" && is_quote(word.end_offset)) return word_up_to(hexadecimal, literal_end(word.end_offset));
  if (word.text != "EXEC") return word;
  const TextOffset second = separators_end(source, word.end_offset);
  if (ascii_upper(source.substr(second, word_end(source, second) - second)) != "SQL") return word;
  return {embedded, "", from, embedded_end(file, from, end_of_sql)};
}

std::vector<CobolWord> scan_words(const SourceFile& file) {
  const std::string_view text = file.text();
  std::vector<CobolWord> words;
  for (TextOffset from = separators_end(text, 0); from < text.size();
       from = separators_end(text, words.back().end_offset))
    words.push_back(scan_word(file, from, words));
  words.push_back({.offset = text.size(), .end_offset = text.size()});
  return words;
}

}  // namespace

CobolScanner::CobolScanner(const SourceFile& text) : WordReader(scan_words(text), false), file(text) {}

bool CobolScanner::at_level_number() const {
  const CobolWord& word = peek();
  return word.kind == CobolWord::Kind::number && word.text.size() <= 2 && std::ranges::all_of(word.text, is_digit);
}

std::string CobolScanner::written_name(std::string_view what) {
  const CobolWord& word = peek();
  const bool is_literal =
      word.kind == CobolWord::Kind::text && word.text.size() > 2 && word.text.front() == word.text.back();
  if (word.kind != CobolWord::Kind::name && word.kind != CobolWord::Kind::number && !is_literal)
    refuse(Error(sqlstate::syntax_error, "{} is wanted here", what));
  take();
  return is_literal ? unquote(word.text) : std::string(file.text().substr(word.offset, word.end_offset - word.offset));
}

void CobolScanner::skip_sentence() {
  while (!at_stop()) take();
  take();
}

Excerpt CobolScanner::excerpt(std::size_t first, std::size_t end) const {
  Excerpt result{&file};
  for (std::size_t i = first; i < end; ++i) {
    if (i > first && at(i).offset > at(i - 1).end_offset) result.add(" ", at(i - 1).end_offset);
    result.add(Excerpt::of(file, at(i).offset, at(i).end_offset), 0, std::string::npos);
  }
  return result;
}

Excerpt CobolScanner::embedded(const CobolWord& word) const {
  const bool is_sql = !is_system_r(word);
  const TextOffset from =
      is_sql ? word_end(file.text(), separators_end(file.text(), word_end(file.text(), word.offset))) : word.offset + 1;
  Excerpt result = Excerpt::of(file, from, word.end_offset - (is_sql ? end_of_sql.size() : 1));
  for (std::size_t at = 0, end = 0; at < result.text.size(); at = end) {
    end = piece_end(result.text, at);
    const std::string_view piece = std::string_view(result.text).substr(at, end - at);
    if (piece.starts_with("*>") || (piece == ";" && blanks_end(result.text, end) == result.text.size()))
      result.text.replace(at, end - at, end - at, ' ');
  }
  if (result.offsets.empty()) result.offsets.push_back(word.offset);
  return result;
}

}  // namespace preci::precompiler
