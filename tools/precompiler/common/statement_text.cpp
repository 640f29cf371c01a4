#include "tools/precompiler/common/statement_text.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::precompiler {

using VariableUse = HostLanguage::VariableUse;

void StatementText::Variables::add(const ProgramVariable& value, const ProgramVariable* indicator, std::size_t offset) {
  described.push_back({value.name, value.format, indicator != nullptr ? std::optional(indicator->format) : std::nullopt,
                       static_cast<std::uint32_t>(offset)});
  passing.push_back(value.passing);
  if (indicator != nullptr) passing.push_back(indicator->passing);
}

StatementText::StatementText(Excerpt text, char marker, HostLanguage& language)
    : text_(std::move(text)), marker_(marker), language_(language), at_(start_of_next(0)) {}

std::size_t StatementText::start_of_next(std::size_t at) const {
  const std::string_view text = text_.text;
  while (true) {
    at = blanks_end(text, at);
    const bool is_line = text.substr(at).starts_with("--");
    if (!is_line && !text.substr(at).starts_with("/*")) return at;
    const std::string_view closer = is_line ? "\n" : "*/";
    const std::size_t end = text.find(closer, at + 2);
    at = end == text.npos ? text.size() : end + closer.size();
  }
}

std::size_t StatementText::end_of(std::size_t at) const {
  const std::string_view text = text_.text;
  if (at == text.size()) return at;
  if (text[at] == '\'' || text[at] == '"') return quote_end(text, at);
  return text.substr(at).starts_with("::") ? at + 2 : std::max(word_end(text, at), at + 1);
}

std::string StatementText::peek(std::size_t ahead) const {
  std::size_t at = at_;
  for (; ahead > 0; --ahead) at = start_of_next(end_of(at));
  return ascii_upper(text_.text.substr(at, end_of(at) - at));
}

bool StatementText::is_at_variable() const {
  const std::string_view rest = std::string_view(text_.text).substr(at_);
  if (rest.size() < 2 || rest[0] != marker_ || !is_word_byte(rest[1])) return false;
  return std::ranges::any_of(rest.substr(0, word_end(rest, 1, language_.has_hyphens())), is_letter);
}

bool StatementText::accept(std::string_view phrase) {
  const std::size_t start = at_;
  for (std::size_t from = 0, to = 0; from < phrase.size(); from = to + 1) {
    to = std::min(phrase.find(' ', from), phrase.size());
    if (peek() != phrase.substr(from, to - from)) {
      at_ = start;
      return false;
    }
    skip();
  }
  return true;
}

void StatementText::fail(std::string_view wanted) const {
  text_.fail(at_, Error(sqlstate::syntax_error, "{} is wanted {}", wanted,
                        at_end() ? "at the end of this statement" : "here"));
}

void StatementText::expect(std::string_view phrase) {
  if (!accept(phrase)) fail(phrase);
}

void StatementText::expect_end() const {
  if (!at_end()) fail("the end of the statement");
}

std::string StatementText::take(std::string_view what) {
  if (at_end()) fail(what);
  const std::size_t end = std::max(end_of(at_), word_end(text_.text, at_, language_.has_hyphens()));
  const std::string word = text_.text.substr(at_, end - at_);
  at_ = start_of_next(end);
  const bool is_quoted =
      word.size() > 1 && (word.front() == '\'' || word.front() == '"') && word.back() == word.front();
  return is_quoted ? unquote(word) : word;
}

std::string StatementText::name(std::string_view what) {
  if (at_end() || !is_word_byte(text_.text[at_])) fail(what);
  std::string word = ascii_lower(take(what));
  std::ranges::replace(word, '-', '_');
  return word;
}

std::string StatementText::rest() {
  return std::string(trim(std::string_view(text_.text).substr(std::exchange(at_, text_.text.size()))));
}

Excerpt StatementText::made(std::string_view text) const {
  Excerpt result{text_.file};
  result.add(text, text_.offset(start_of_next(0)));
  if (text.empty()) result.offsets.push_back(text_.offset(start_of_next(0)));
  return result;
}

std::vector<ProgramVariable> StatementText::named(VariableUse use) {
  if (is_at_variable()) ++at_;
  if (at_end() || !is_word_byte(text_.text[at_])) fail("a variable");
  std::vector<ProgramVariable> operands = language_.variable(text_, at_, use);
  at_ = start_of_next(at_);
  return operands;
}

ProgramVariable StatementText::operand(VariableUse use) {
  const std::size_t start = at_;
  const bool is_literal = use == VariableUse::text && (peek().starts_with('\'') || peek().starts_with('"'));
  const std::vector<ProgramVariable> operands =
      is_literal ? std::vector{language_.literal(take("a text"))} : named(use);
  if (operands.size() != 1 || !operands.front().format.is_text())
    text_.fail(start, Error(sqlstate::type_mismatch, "a variable that holds one text is wanted here"));
  return operands.front();
}

std::size_t StatementText::read_variable(VariableUse use, Variables& list, std::size_t offset) {
  const std::vector<ProgramVariable> values = named(use);
  const bool is_announced = accept("INDICATOR") || (marker_ == '$' && peek(1) == "$" && accept(":"));
  const std::vector<ProgramVariable> indicators =
      is_announced || is_at_variable() ? named(use) : std::vector<ProgramVariable>();
  for (std::size_t i = 0; i < values.size(); ++i)
    list.add(values[i], i < indicators.size() ? &indicators[i] : nullptr, offset);
  return values.size();
}

StatementText::Variables StatementText::variables(VariableUse use) {
  Variables list;
  do {
    read_variable(use, list, 0);
  } while (accept(","));
  return list;
}

StatementText::Body StatementText::body(std::string_view prefix, bool is_algebra) {
  Body result{{text_.file}};
  Excerpt& text = result.text;
  text.add(prefix, text_.offset(at_));
  for (std::string previous; !at_end();) {
    const std::size_t start = at_;
    const std::string word = peek();
    if (is_at_variable()) {
      const std::size_t first = result.inputs.described.size();
      for (std::size_t i = 0, count = read_variable(VariableUse::input, result.inputs, text.text.size()); i < count;
           ++i)
        text.add(fmt::format("{}${} ", i > 0 ? "," : "", first + i + 1), text_.offset(start));
    } else if (word == "INTO" && previous != "INSERT" && (is_algebra || peek(1) == std::string(1, marker_))) {
      skip();
      // The list leaves blanks, so that an error can point at one of its variables.
      do {
        text.add(" ", text_.offset(at_));
        read_variable(VariableUse::output, result.outputs, text.text.size() - 1);
      } while (accept(","));
    } else if (!is_algebra && (accept("CURRENT OF CURSOR") || accept("CURRENT OF"))) {
      const TextOffset offset = text_.offset(at_);
      text.add("CURRENT OF " + quote(name("a cursor's name"), '"') + ' ', offset);
    } else {
      text.add(text_, start, end_of(start));
      skip();
      if (at_ > end_of(start)) text.add(" ", text_.offset(end_of(start)));
    }
    previous = word;
  }
  return result;
}

}  // namespace preci::precompiler
