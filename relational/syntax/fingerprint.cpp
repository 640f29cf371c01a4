#include "relational/syntax/fingerprint.h"

#include <algorithm>

#include "base/support/text.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

/// The end of a name, a number, or anything made of both.
std::size_t word_end(std::string_view text, std::size_t at) {
  while (at < text.size() && (is_in_word(text[at]) || text[at] == '.')) ++at;
  return at;
}

/// Numbers with one mark nearly always have one type. Zero for what begins with a digit and is no plain number.
char number_mark(std::string_view word) {
  constexpr std::size_t most_integer_digits = 9;
  if (!is_digit(word.back())) return 0;
  const auto others = word.size() - std::ranges::count_if(word, is_digit);
  if (others == 0) return word.size() <= most_integer_digits ? 'i' : 'l';
  return others == 1 && word.find('.') != word.npos ? 'd' : 0;
}

class Parameterizer {
 public:
  using Kind = Expression::Kind;

  Parameterizer(const StatementText& text, const Fingerprint& fingerprint) : text_(text), fingerprint_(fingerprint) {}

  void parameterize(Query& query) {
    auto* select = std::get_if<Select>(&query.body);
    if (select == nullptr || !select->where || select->from.size() != 1 || !select->from.front().table) return;
    if (std::ranges::none_of(select->items, [](const SelectItem& item) { return item.host.has_value(); }))
      parameterize_compared(*select->where);
  }

  void parameterize(Insert& insert) {
    auto* list = insert.source ? std::get_if<ValuesList>(&insert.source->body) : nullptr;
    if (list == nullptr || list->rows.size() != 1 || !insert.source->order.empty() || insert.source->limit ||
        insert.source->skip || insert.source->locking || !insert.source->with.empty())
      return;
    for (Expression& value : list->rows.front().operands) parameterize_literal(value, true);
  }

  void parameterize(UpdateOrDelete& change) {
    if (!change.where || !change.from.empty()) return;
    parameterize_compared(*change.where);
    for (auto& [columns, value] : change.assignments) {
      parameterize_literal(value, true);
      if (value.kind == Kind::call && (value.text == "+" || value.text == "-")) parameterize_beside_column(value);
    }
  }

  std::vector<LiteralParameter> literal_parameters;

 private:
  void parameterize_compared(Expression& condition) {
    if (condition.kind == Kind::comparison) parameterize_beside_column(condition);
    if (condition.kind != Kind::all_of) return;
    for (Expression& part : condition.operands) parameterize_compared(part);
  }

  void parameterize_beside_column(Expression& pair) {
    for (std::size_t side = 0; side < 2 && pair.operands.size() == 2; ++side) {
      if (pair.operands[1 - side].kind == Kind::column) parameterize_literal(pair.operands[side], false);
    }
  }

  // Only what the parser and the outline agree on is lifted.
  void parameterize_literal(Expression& literal, bool is_assigned) {
    if (literal.kind != Kind::number && literal.kind != Kind::string) return;
    const bool is_negative = literal.kind == Kind::number && literal.text.starts_with('-');
    const std::size_t start = literal.offset - text_.offset + (is_negative ? 1 : 0);
    const auto found = std::ranges::find(fingerprint_.literals, start, [&](std::string_view token) {
      return static_cast<std::size_t>(token.data() - text_.text.data());
    });
    if (found == fingerprint_.literals.end() || found->starts_with('\'') != (literal.kind == Kind::string)) return;
    if (literal.text.substr(is_negative ? 1 : 0) !=
        (literal.kind == Kind::string ? unquote(*found) : std::string(*found)))
      return;
    LiteralParameter& added = literal_parameters.emplace_back(
        LiteralParameter{static_cast<std::size_t>(found - fingerprint_.literals.begin()), is_negative, is_assigned});
    added.type = added.value_in(fingerprint_).type;
    literal = {Kind::parameter, literal.offset, std::to_string(literal_parameters.size())};
  }

  const StatementText& text_;
  const Fingerprint& fingerprint_;
};

}  // namespace

[[gnu::flatten]] bool Fingerprint::read(std::string_view text) {
  normalized.clear();
  literals.clear();
  std::size_t copied = 0;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end) {
    const char first = text[at];
    const bool has_prefix = first == '\'' && at > 0 && (is_in_word(text[at - 1]) || text[at - 1] == '&');
    if (first == '$' || has_prefix) return false;
    end = first == '\'' || first == '"' ? quoted_end(text, at) : std::max(word_end(text, at), at + 1);
    const char mark = first == '\'' ? 't' : is_digit(first) ? number_mark(text.substr(at, end - at)) : '\0';
    if (mark == 0) continue;
    // No statement has a NUL of its own.
    normalized.append(text.substr(copied, at - copied)).append({'\0', mark});
    literals.push_back(text.substr(at, end - at));
    copied = end;
  }
  normalized += text.substr(copied);
  return !literals.empty();
}

TypedValue LiteralParameter::value_in(const Fingerprint& fingerprint) const {
  const std::string_view token = fingerprint.literals[number];
  if (token.starts_with('\'')) return {Value(unquote(token))};
  return parse_number(is_negative ? std::string_view(token.data() - 1, token.size() + 1) : token);
}

std::vector<LiteralParameter> parameterize_literals(Planned& statement, const StatementText& text,
                                                    const Fingerprint& fingerprint) {
  Parameterizer parameterizer(text, fingerprint);
  std::visit(
      [&](auto& kind) {
        if (kind.with.empty()) {
          parameterizer.parameterize(kind);
        }
      },
      statement);
  return std::move(parameterizer.literal_parameters);
}

}  // namespace preci::relational
