// Values and conditions, from the parse tree.

#include <charconv>

#include "algebra/parser/tree_builder.h"
#include "base/support/text.h"
#include "interfaces/placeholders.h"

namespace preci::algebra {
namespace {

using ScalarKind = Scalar::Kind;

template <class... Operands>
std::vector<Scalar> list_of(Operands... operands) {
  std::vector<Scalar> all;
  (all.push_back(std::move(operands)), ...);
  return all;
}

Scalar compared(TextOffset offset, Scalar left, Comparison comparison, Scalar right) {
  return {ScalarKind::comparison, {"", {"", offset}}, list_of(std::move(left), std::move(right)), comparison};
}

}  // namespace

std::uint64_t read_position(const std::string& digits, TextOffset offset) {
  std::uint32_t number = 0;
  const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (fault == std::errc() && end == digits.data() + digits.size() && number > 0) return number;
  throw Error(sqlstate::syntax_error, "a position is a whole number from 1, and not {}", abbreviate(digits)).at(offset);
}

AttributeName TreeBuilder::attribute(Algebra::AttributeContext* rule) const {
  const TextOffset offset = parse_.offset(rule);
  return {rule->relation != nullptr ? parse_.name(rule->relation).text : "",
          {rule->own != nullptr ? parse_.name(rule->own).text : "", offset},
          rule->own != nullptr ? 0 : read_position(rule->NUMBER()->getText(), offset)};
}

AttributeNames TreeBuilder::attributes(Algebra::AttributesContext* rule) const {
  AttributeNames names;
  for (Algebra::AttributeContext* next : rule->attribute()) names.push_back(attribute(next));
  return names;
}

Scalar TreeBuilder::literal(Rule* rule, const std::string& text) const {
  if (const TextOffset offset = parse_.offset(rule); interfaces::Placeholders::is_one(text)) {
    if (placeholders_ == nullptr)
      throw Error(sqlstate::unknown_parameter, "there is no parameter {}", abbreviate(text)).at(offset);
    const std::optional<std::string> value = blame(offset, [&] { return placeholders_->take(text); });
    return {value ? ScalarKind::string : ScalarKind::null,
            {"", {value.value_or("NULL"), offset}, interfaces::Placeholders::number(text)}};
  }
  const bool is_string = text.starts_with('"') || text.starts_with('\'');
  const std::string word = is_string ? unquote(text) : ascii_upper(text);
  const ScalarKind kind = is_string                 ? ScalarKind::string
                          : word == "NULL"          ? ScalarKind::null
                          : is_letter(word.front()) ? ScalarKind::boolean
                                                    : ScalarKind::number;
  return {kind, {"", {word, parse_.offset(rule)}}};
}

/// A connective of one operand is that operand.
Scalar TreeBuilder::applied(std::string name, Rule* rule, std::vector<Scalar> operands) const {
  if (operands.size() == 1 && (name == "and" || name == "or" || name == "xor")) return std::move(operands.front());
  return {ScalarKind::operation, {"", {std::move(name), parse_.offset(rule)}}, std::move(operands)};
}

Scalar TreeBuilder::condition(Algebra::ConditionContext* rule) {
  std::vector<Scalar> all;
  std::vector<std::string> reading;
  bool has_or = false;
  for (Algebra::AlternativesContext* alternatives : rule->alternatives()) {
    std::vector<Scalar> any;
    for (Algebra::TestContext* test : alternatives->test()) {
      Scalar next = test->comparison() != nullptr ? comparison(test->comparison()) : condition(test->condition());
      any.push_back(test->nots.size() % 2 == 0 ? std::move(next) : applied("not", test, list_of(std::move(next))));
    }
    has_or |= any.size() > 1;
    const std::string text = abbreviate(written(alternatives));
    reading.push_back(any.size() > 1 ? '(' + text + ')' : text);
    all.push_back(applied("or", alternatives, std::move(any)));
  }
  if (has_or && all.size() > 1) {
    statement_.warnings.push_back("in this notation OR binds tighter than AND, so the condition is read as: " +
                                  base::join(reading, " AND "));
  }
  return applied("and", rule, std::move(all));
}

Scalar TreeBuilder::comparison(Algebra::ComparisonContext* rule) {
  if (rule->below != nullptr)
    return compared(parse_.offset(rule->below), tuple(rule->left), Comparison::less,
                    literal(rule, '-' + rule->NUMBER()->getText()));
  Scalar right{ScalarKind::relation};
  if (rule->right != nullptr) {
    right = tuple(rule->right);
  } else {
    right.nested = std::make_shared<Expression>(rule->expression() != nullptr
                                                    ? expression(rule->expression())
                                                    : projected(rule->projected(), projection(rule->projection())));
  }
  return compared(parse_.offset(rule->relator()), tuple(rule->left), comparison_for(rule->relator()->getText()),
                  std::move(right));
}

Scalar TreeBuilder::tuple(Algebra::TupleContext* rule) const {
  Scalar list{ScalarKind::list, {"", {"", parse_.offset(rule)}}};
  for (Algebra::TermContext* term : rule->term()) {
    list.operands.push_back(term->attribute() != nullptr ? Scalar{ScalarKind::attribute, attribute(term->attribute())}
                                                         : literal(term, term->getText()));
  }
  return list.operands.size() == 1 ? list.operands.front() : list;
}

Items TreeBuilder::items(Algebra::ItemsContext* rule) {
  Items result;
  for (Algebra::ItemContext* item : rule->item()) {
    if (item->all != nullptr) {
      result.push_back(
          {{ScalarKind::all_attributes,
            {item->relation != nullptr ? parse_.name(item->relation).text : "", {"*", parse_.offset(item)}}}});
      continue;
    }
    result.push_back({value(item->value()), written(item->value())});
    if (item->name() != nullptr) result.back().name = parse_.name(item->name());
    if (item->direction != nullptr) result.back().descending = ascii_upper(item->direction->getText()) == "DESC";
  }
  return result;
}

Scalar TreeBuilder::value(Algebra::ValueContext* rule) {
  std::vector<Scalar> any;
  for (Algebra::ExclusiveContext* exclusive : rule->exclusive()) {
    std::vector<Scalar> odd;
    for (Algebra::ConjunctionContext* conjunction : exclusive->conjunction()) {
      std::vector<Scalar> all;
      for (Algebra::PredicateContext* next : conjunction->predicate()) {
        const bool is_negated = (next->nots.size() + (next->negated != nullptr ? 1 : 0)) % 2 == 1;
        all.push_back(is_negated ? applied("not", next, list_of(predicate(next))) : predicate(next));
      }
      odd.push_back(applied("and", conjunction, std::move(all)));
    }
    any.push_back(applied("xor", exclusive, std::move(odd)));
  }
  return applied("or", rule, std::move(any));
}

Scalar TreeBuilder::predicate(Algebra::PredicateContext* rule) {
  std::vector<Scalar> sides;
  for (Algebra::SumContext* side : rule->sum()) sides.push_back(sum(side, rule->below != nullptr && !sides.empty()));
  if (rule->word != nullptr) return applied(ascii_lower(rule->word->getText()), rule, std::move(sides));
  if (rule->is != nullptr) return compared(parse_.offset(rule), std::move(sides[0]), Comparison::equal, {});
  if (sides.size() == 1) return std::move(sides[0]);
  return compared(
      rule->below != nullptr ? parse_.offset(rule->below) : parse_.offset(rule->relator()), std::move(sides[0]),
      rule->below != nullptr ? Comparison::less : comparison_for(rule->relator()->getText()), std::move(sides[1]));
}

Scalar TreeBuilder::sum(Algebra::SumContext* rule, bool is_negated) {
  const auto chain = [&](std::optional<Scalar>& left, const std::vector<antlr4::Token*>& signs, std::size_t i,
                         Rule* place, Scalar right) {
    if (left) parse_.check_depth(++operations_, place);
    left =
        left ? applied(signs[i - 1]->getText(), place, list_of(std::move(*left), std::move(right))) : std::move(right);
  };
  std::optional<Scalar> total;
  const auto terms = rule->product();
  for (std::size_t i = 0; i < terms.size(); ++i) {
    std::optional<Scalar> term;
    const auto factors = terms[i]->factor();
    for (std::size_t j = 0; j < factors.size(); ++j) {
      const bool is_negative = std::exchange(is_negated, false) != (factors[j]->minus.size() % 2 == 1);
      chain(term, terms[i]->signs, j, factors[j],
            is_negative ? applied("-", factors[j], list_of(factor(factors[j]))) : factor(factors[j]));
    }
    chain(total, rule->signs, i, terms[i], std::move(*term));
  }
  return std::move(*total);
}

Scalar TreeBuilder::factor(Algebra::FactorContext* rule) {
  if (rule->attribute() != nullptr) return {ScalarKind::attribute, attribute(rule->attribute())};
  if (rule->inner != nullptr) return value(rule->inner);
  if (rule->function == nullptr && rule->choice == nullptr) return literal(rule, rule->getStop()->getText());
  std::vector<Scalar> operands;
  for (Algebra::ValueContext* operand : rule->value()) operands.push_back(value(operand));
  if (rule->all != nullptr) operands.push_back({ScalarKind::all_attributes, {"", {"*", parse_.offset(rule->all)}}});
  Scalar call{ScalarKind::operation,
              {"", {rule->choice != nullptr ? "case" : parse_.name(rule->function).text, parse_.offset(rule)}},
              std::move(operands)};
  call.distinct = rule->distinct != nullptr;
  return call;
}

}  // namespace preci::algebra
