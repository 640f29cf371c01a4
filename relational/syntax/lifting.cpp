#include "relational/syntax/lifting.h"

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

class Lifter {
 public:
  using Kind = Expression::Kind;

  Lifter(const StatementText& text, const Outline& outline) : text_(text), outline_(outline) {}

  void lift(Query& query) {
    auto* select = std::get_if<Select>(&query.body);
    if (select == nullptr || !select->where || select->from.size() != 1 || !select->from.front().table) return;
    if (std::ranges::none_of(select->items, [](const SelectItem& item) { return item.host.has_value(); }))
      lift_compared(*select->where);
  }

  void lift(Insert& insert) {
    auto* list = insert.source ? std::get_if<ValuesList>(&insert.source->body) : nullptr;
    if (list == nullptr || list->rows.size() != 1 || !insert.source->order.empty() || insert.source->limit ||
        insert.source->skip || insert.source->locking || !insert.source->with.empty())
      return;
    for (Expression& value : list->rows.front().operands) lift_literal(value, true);
  }

  void lift(UpdateOrDelete& change) {
    if (!change.where || !change.from.empty()) return;
    lift_compared(*change.where);
    for (auto& [columns, value] : change.assignments) {
      lift_literal(value, true);
      if (value.kind == Kind::call && (value.text == "+" || value.text == "-")) lift_beside_column(value);
    }
  }

  std::vector<LiftedLiteral> lifted;

 private:
  void lift_compared(Expression& condition) {
    if (condition.kind == Kind::comparison) lift_beside_column(condition);
    if (condition.kind != Kind::all_of) return;
    for (Expression& part : condition.operands) lift_compared(part);
  }

  void lift_beside_column(Expression& pair) {
    for (std::size_t side = 0; side < 2 && pair.operands.size() == 2; ++side) {
      if (pair.operands[1 - side].kind == Kind::column) lift_literal(pair.operands[side], false);
    }
  }

  // Only what the parser and the outline agree on is lifted.
  void lift_literal(Expression& literal, bool is_assigned) {
    if (literal.kind != Kind::number && literal.kind != Kind::string) return;
    const bool is_negative = literal.kind == Kind::number && literal.text.starts_with('-');
    const std::size_t start = literal.offset - text_.offset + (is_negative ? 1 : 0);
    const auto found = std::ranges::find(outline_.literals, start, [&](std::string_view token) {
      return static_cast<std::size_t>(token.data() - text_.text.data());
    });
    if (found == outline_.literals.end() || found->starts_with('\'') != (literal.kind == Kind::string)) return;
    if (literal.text.substr(is_negative ? 1 : 0) !=
        (literal.kind == Kind::string ? unquote(*found) : std::string(*found)))
      return;
    LiftedLiteral& added = lifted.emplace_back(
        LiftedLiteral{static_cast<std::size_t>(found - outline_.literals.begin()), is_negative, is_assigned});
    added.type = added.value_in(outline_).type;
    literal = {Kind::parameter, literal.offset, std::to_string(lifted.size())};
  }

  const StatementText& text_;
  const Outline& outline_;
};

}  // namespace

[[gnu::flatten]] bool Outline::read(std::string_view text) {
  shape.clear();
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
    shape.append(text.substr(copied, at - copied)).append({'\0', mark});
    literals.push_back(text.substr(at, end - at));
    copied = end;
  }
  shape += text.substr(copied);
  return !literals.empty();
}

TypedValue LiftedLiteral::value_in(const Outline& outline) const {
  const std::string_view token = outline.literals[number];
  if (token.starts_with('\'')) return {Value(unquote(token))};
  return parse_number(is_negative ? std::string_view(token.data() - 1, token.size() + 1) : token);
}

std::vector<LiftedLiteral> lift_literals(Planned& statement, const StatementText& text, const Outline& outline) {
  Lifter lifter(text, outline);
  std::visit(
      [&](auto& kind) {
        if (kind.with.empty()) {
          lifter.lift(kind);
        }
      },
      statement);
  return std::move(lifter.lifted);
}

}  // namespace preci::relational
