#include <algorithm>

#include "base/support/text.h"
#include "codasyl/verbs/operands.h"

namespace preci::codasyl {
namespace {

using Kind = Expression::Kind;

std::string text_of(const TypedValue& side) {
  return side.value.is_null() ? "" : format_value(side.value, side.type);
}

/// The shorter is taken to go on with `padding`.
std::weak_ordering order_of_texts(std::string_view a, std::string_view b, Collation collation,
                                  std::string_view padding = " ") {
  std::string left = collation_bytes(a, collation);
  std::string right = collation_bytes(b, collation);
  const std::string more = collation_bytes(padding, collation);
  const std::size_t size = std::max(left.size(), right.size());
  while (right.size() < size) right += more;
  left.resize(size, collation_bytes(" ", collation).front());
  return left <=> right.substr(0, size);
}

/// Text takes the other side's type, unless that is a number and it is none.
std::weak_ordering order_of(const TypedValue& a, const TypedValue& b, Collation collation) {
  if (b.type.is_text() && !a.type.is_text()) return 0 <=> order_of(b, a, collation);
  const auto is_no_number = [&] { return b.type.family() == Family::number && !Decimal::parse(trim(text_of(a))); };
  if (a.type.is_text() && (b.type.is_text() || is_no_number()))
    return order_of_texts(text_of(a), text_of(b), collation);
  const bool is_decimal = b.type.is_integer() || b.type.id == TypeId::numeric;
  const auto type = !a.type.is_text() ? common_type(a.type, b.type) : is_decimal ? numeric_type : b.type.unlimited();
  if (!type)
    throw Error(sqlstate::type_mismatch, "{} cannot be used as {}", b.type.unlimited().name(),
                a.type.unlimited().name());
  const auto converted = [&](const TypedValue& side) {
    if (type->family() == Family::number && side.value.is_null()) return cast(Value(Decimal()), numeric_type, *type);
    return side.type.is_text() && trim(text_of(side)).empty() ? Value() : cast(side.value, side.type, *type);
  };
  return compare(converted(a), converted(b));
}

/// `*` is any run of characters, `%` is any one, and `^` makes the next plain.
bool matches(std::string_view text, std::string_view pattern) {
  std::optional<std::pair<std::string_view, std::string_view>> retry;
  while (!text.empty()) {
    const std::string_view first = text.substr(0, byte_offset(text, 1));
    const std::size_t mark = pattern.starts_with('^') ? 1 : 0;
    if (pattern.starts_with('*')) {
      pattern.remove_prefix(1);
      retry = {text, pattern};
    } else if (pattern.starts_with('%') || pattern.substr(mark).starts_with(first)) {
      pattern.remove_prefix(pattern.starts_with('%') ? 1 : mark + first.size());
      text.remove_prefix(first.size());
    } else if (retry) {
      retry->first.remove_prefix(byte_offset(retry->first, 1));
      std::tie(text, pattern) = *retry;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*') == pattern.npos;
}

bool is_of_class(const std::string& word, const TypedValue& value, bool is_numeric_item) {
  if (word == "positive" || word == "negative")
    return word == "positive" ? as_number(value) > Decimal() : as_number(value).is_negative();
  if (word == "numeric" && is_numeric_item) return !value.type.is_text();
  const std::string text = text_of(value);
  if (word == "numeric") return !text.empty() && std::ranges::all_of(text, is_digit);
  return std::ranges::all_of(text, [](char c) { return is_letter(c) || c == ' '; });
}

bool is_set_word(std::string_view word) {
  return word == "empty" || word == "member" || word == "owner" || word == "tenant";
}

CompiledCondition negated_if(bool negated, CompiledCondition test) {
  return negated ? [test = std::move(test)] { return !test(); } : std::move(test);
}

CompiledCondition joined(std::vector<CompiledCondition> parts, bool deciding) {
  if (parts.size() == 1) return parts.front();
  return [parts = std::move(parts), deciding] {
    return std::ranges::any_of(parts, [&](const CompiledCondition& part) { return part() == deciding; }) == deciding;
  };
}

}  // namespace

/// A record that a WHERE is testing.
struct Operands::Candidate {
  VariableNames names;
  std::unique_ptr<RecordArea> area;
  std::vector<VariablePointer> used;
};

VariablePointer Operands::subject_variable(const Identifier& identifier) const {
  if (candidate_ == nullptr) return variable(identifier);
  const VariableNames::Definition& definition =
      candidate_->names.resolve(identifier.name, identifier.qualifiers, nullptr);
  return candidate_->used.emplace_back(
      blame(identifier.name.offset, [&] { return definition.make(access(identifier)); }));
}

CompiledOperand Operands::subject(const Expression& expression) const {
  if (candidate_ == nullptr) return operand(expression);
  if (expression.kind == Kind::item) return [item = subject_variable(expression.item)] { return item->get(); };
  throw Error(sqlstate::syntax_error, "in WHERE, an item of the record must be on the left")
      .at(expression.item.name.offset);
}

CompiledCondition Operands::comparison(const Expression& left, Comparison comparison, const Expression& right) const {
  const bool is_figurative = left.kind == Kind::literal && left.literal.kind == Literal::Kind::filling;
  return is_figurative ? this->comparison(subject(right), mirrored(comparison), left)
                       : this->comparison(subject(left), comparison, right);
}

CompiledCondition Operands::comparison(CompiledOperand left, Comparison comparison, const Expression& right) const {
  const auto is = [&](Literal::Kind kind) { return right.kind == Kind::literal && right.literal.kind == kind; };
  if (is(Literal::Kind::null))
    return [left = std::move(left), comparison] { return satisfies(left().value.is_null() <=> true, comparison); };
  if (is(Literal::Kind::filling)) {
    return [left = std::move(left), comparison, filling = escape_bytes(right.literal.text), collation = collation_] {
      return satisfies(order_of_texts(text_of(left()), filling, collation, filling), comparison);
    };
  }
  return [left = std::move(left), comparison, right = operand(right), collation = collation_] {
    return satisfies(order_of(left(), right(), collation), comparison);
  };
}

CompiledCondition Operands::test_set(const SetTest& written, bool negated) const {
  if (set_test && candidate_ == nullptr) return set_test(written, negated);
  throw Error(sqlstate::syntax_error, "{} cannot be tested here", ascii_upper(written.word));
}

CompiledCondition Operands::alone(const Expression& condition, bool negated) const {
  const Expression& value = condition.operands[0];
  const std::string& name = value.item.name.text;
  const VariableNames& names = work_area_.names();
  const bool is_item =
      value.kind == Kind::item && names.has(name) && (candidate_ == nullptr || candidate_->names.has(name));
  if (const VariablePointer item = is_item ? subject_variable(value.item) : nullptr;
      item && item->condition != nullptr) {
    const CompiledOperand held = [item] { return item->get(); };
    std::vector<CompiledCondition> choices;
    for (const auto& [first, last] : item->condition->values) {
      std::vector<CompiledCondition> bounds{
          comparison(held, last ? Comparison::greater_or_equal : Comparison::equal, {.literal = first})};
      if (last) bounds.push_back(comparison(held, Comparison::less_or_equal, {.literal = *last}));
      choices.push_back(joined(std::move(bounds), false));
    }
    return negated_if(negated, joined(std::move(choices), true));
  }
  if (value.is_name() && is_set_word(name) && (condition.operands.size() == 1 || !is_item))
    return test_set({name}, negated);
  if (condition.operands.size() > 1)
    return negated_if(negated, comparison(condition.operands[1], condition.comparison, value));
  operand(value);
  throw Error(sqlstate::syntax_error, "this is a value, and a condition should come here")
      .at(condition.item.name.offset);
}

CompiledCondition Operands::predicate(const Expression& condition, bool negated) const {
  const std::string& word = condition.item.name.text;
  const Expression& left = condition.operands[0];
  if (is_set_word(word)) {
    if (left.is_name()) return test_set({word, left.item.name}, negated);
    throw Error(sqlstate::syntax_error, "a set's name must come before {}", ascii_upper(word))
        .at(left.item.name.offset);
  }
  if (condition.operands.size() == 1) {
    const bool is_numeric_item = left.kind != Kind::item || subject_variable(left.item)->is_numeric();
    return [=, value = subject(left)] { return is_of_class(word, value(), is_numeric_item) != negated; };
  }
  return [negated, is_pattern = word == "matches", value = subject(left), wanted = operand(condition.operands[1])] {
    const std::string text(trim_trailing_spaces(text_of(value())));
    const std::string part(trim_trailing_spaces(text_of(wanted())));
    return (is_pattern ? matches(text, part) : text.find(part) != text.npos) != negated;
  };
}

CompiledCondition Operands::test(const Expression& written) const {
  const bool negated = written.kind == Kind::negation;
  const Expression& condition = negated ? written.operands[0] : written;
  if (condition.kind == Kind::alone) return alone(condition, negated);
  if (condition.kind == Kind::predicate) return predicate(condition, negated);
  if (condition.kind == Kind::negation) return test(condition.operands[0]);
  if (condition.kind == Kind::comparison)
    return negated_if(negated, comparison(condition.operands[0], condition.comparison, condition.operands[1]));
  std::vector<CompiledCondition> parts;
  for (const Expression& part : condition.operands) parts.push_back(test(part));
  return negated_if(negated, joined(std::move(parts), condition.kind == Kind::any_of));
}

std::function<bool(const Row&)> Operands::row_test(const Expression& condition, const RecordView& record) const {
  const auto candidate = std::make_shared<Candidate>();
  candidate->area = make_area(record, candidate->names);
  Operands inner = *this;
  inner.candidate_ = candidate.get();
  return [candidate, test = inner.test(condition)](const Row& row) {
    Spans spans;
    for (const VariablePointer& item : candidate->used) std::ranges::copy(item->spans(), std::back_inserter(spans));
    candidate->area->load(row, spans);
    return test();
  };
}

}  // namespace preci::codasyl
