// Values and conditions, from the parse tree.

#include "codasyl/parser/parse_support.h"
#include "interfaces/placeholders.h"

namespace preci::codasyl {
namespace {

using Kind = Expression::Kind;

Expression literal(const CodasylParse& parse, antlr4::ParserRuleContext* rule) {
  WordReader words(parse.words(rule), false);
  return {.item = {{"", parse.offset(rule)}}, .literal = Literal::read(words)};
}

Expression compared(Expression left, Comparison comparison, Expression right) {
  const TextOffset offset = right.item.name.offset;
  Expression result = combined(Kind::comparison, {"", offset}, std::move(left), std::move(right));
  result.comparison = comparison;
  return result;
}

Expression negation(Expression operand) {
  const TextOffset offset = operand.item.name.offset;
  return combined(Kind::negation, {"", offset}, std::move(operand));
}

Comparison comparison_of(Codasyl::RelationContext* rule) {
  std::string sign = CodasylParse::word(rule->sign);
  if (sign.starts_with("EQUAL")) sign = "=";
  if (sign == "GREATER") sign = ">";
  if (sign == "LESS") sign = "<";
  return comparison_for(rule->orEqual != nullptr ? sign + '=' : sign);
}

/// The value that is all of a condition but for so many NOTs, if there is one.
Codasyl::ArithmeticContext* lone_value(Codasyl::ConditionContext* rule, std::size_t nots = 0) {
  Codasyl::TestContext* test = rule->conjunction(0)->test(0);
  const bool is_lone = rule->children.size() == 1 && rule->conjunction(0)->children.size() == 1 &&
                       test->nots.size() == nots && test->children.size() == 1 + nots;
  return is_lone ? test->subject : nullptr;
}

std::string lone_word(Codasyl::ConditionContext* rule) {
  return rule->getStart() == rule->getStop() ? CodasylParse::word(rule->getStart()) : "";
}

/// Remembers the last subject and comparison, which an abbreviated condition leaves out.
class ConditionBuilder {
 public:
  explicit ConditionBuilder(const CodasylParse& parse, Codasyl::ArithmeticContext* subject = nullptr)
      : parse_(parse), subject_(subject) {}

  Expression condition(Codasyl::ConditionContext* rule) {
    Expression any{Kind::any_of, {{"", parse_.offset(rule)}}};
    for (Codasyl::ConjunctionContext* conjunction : rule->conjunction()) {
      Expression all{Kind::all_of, any.item};
      for (Codasyl::TestContext* next : conjunction->test()) all.operands.push_back(test(next));
      any.operands.push_back(all.operands.size() == 1 ? std::move(all.operands.front()) : std::move(all));
    }
    return any.operands.size() == 1 ? std::move(any.operands.front()) : std::move(any);
  }

 private:
  Expression test(Codasyl::TestContext* rule) {
    const bool is_negated = rule->nots.size() % 2 == 1;
    if (rule->relation() != nullptr) {
      if (subject_ == nullptr)
        throw Error(sqlstate::syntax_error, "this comparison has nothing on its left").at(parse_.offset(rule));
      comparison_ = is_negated ? negated(comparison_of(rule->relation())) : comparison_of(rule->relation());
      return compared(parse_.arithmetic(subject_), comparison_, parse_.arithmetic(rule->object));
    }
    Expression result = rule->condition() != nullptr   ? condition(rule->condition())
                        : rule->predicate() != nullptr ? predicate(rule->subject, rule->predicate())
                                                       : alone(rule->subject);
    return is_negated ? negation(std::move(result)) : std::move(result);
  }

  Expression alone(Codasyl::ArithmeticContext* value) const {
    Expression result = combined(Kind::alone, {"", parse_.offset(value)}, parse_.arithmetic(value));
    if (subject_ != nullptr) result.operands.push_back(parse_.arithmetic(subject_));
    result.comparison = comparison_;
    return result;
  }

  Expression predicate(Codasyl::ArithmeticContext* subject, Codasyl::PredicateContext* rule) {
    const auto object =
        rule->arithmetic() != nullptr ? std::optional(parse_.arithmetic(rule->arithmetic())) : std::nullopt;
    if (rule->sort != nullptr) {
      Expression result = combined(Kind::predicate, parse_.name(rule->sort), parse_.arithmetic(subject), object);
      return rule->negated != nullptr ? negation(std::move(result)) : std::move(result);
    }
    subject_ = subject;
    comparison_ = object ? comparison_of(rule->relation()) : Comparison::equal;
    if (rule->negated != nullptr) comparison_ = negated(comparison_);
    return compared(parse_.arithmetic(subject), comparison_, object ? *object : literal(parse_, rule->figurative()));
  }

  const CodasylParse& parse_;
  Codasyl::ArithmeticContext* subject_;
  Comparison comparison_ = Comparison::equal;
};

}  // namespace

Expression combined(Kind kind, Name sign, Expression left, std::optional<Expression> right) {
  Expression result{kind, {std::move(sign)}};
  result.operands.push_back(std::move(left));
  if (right) result.operands.push_back(std::move(*right));
  return result;
}

Identifier CodasylParse::identifier(Codasyl::IdentifierContext* rule) const {
  Identifier result{name(rule->getStart()), names(rule->anyName())};
  for (Codasyl::BracketsContext* brackets : rule->brackets()) {
    const bool is_range = brackets->colon != nullptr;
    if (!result.range.empty() || (is_range ? brackets->items.size() > 1 : !result.subscripts.empty())) {
      throw Error(sqlstate::syntax_error,
                  "an item may have subscripts in one pair of brackets, and then (start:length)")
          .at(offset(brackets));
    }
    for (Codasyl::ArithmeticContext* part : brackets->arithmetic())
      (is_range ? result.range : result.subscripts).push_back(arithmetic(part));
  }
  return result;
}

std::vector<Identifier> CodasylParse::identifiers(const std::vector<Codasyl::IdentifierContext*>& rules) const {
  std::vector<Identifier> result;
  for (Codasyl::IdentifierContext* rule : rules) result.push_back(identifier(rule));
  return result;
}

Expression CodasylParse::operand(Codasyl::OperandContext* rule) const {
  if (placeholders != nullptr && interfaces::Placeholders::is_one(rule->getText())) {
    const std::optional<std::string> value = blame(offset(rule), [&] { return placeholders->take(rule->getText()); });
    return {.item = {{"", offset(rule)}}, .literal = value ? Literal{Literal::Kind::text, *value} : Literal()};
  }
  return rule->literal() != nullptr ? literal(*this, rule) : Expression{Kind::item, identifier(rule->identifier())};
}

std::vector<Expression> CodasylParse::operands(const std::vector<Codasyl::OperandContext*>& rules) const {
  std::vector<Expression> result;
  for (Codasyl::OperandContext* rule : rules) result.push_back(operand(rule));
  return result;
}

Expression CodasylParse::arithmetic(Codasyl::ArithmeticContext* rule, std::size_t depth) const {
  check_depth(depth, rule);
  if (rule->operand() != nullptr) return operand(rule->operand());
  Expression left = arithmetic(rule->arithmetic(0), depth + 1);
  if (rule->minus != nullptr)
    return combined(Kind::arithmetic, {"-", offset(rule)}, {.literal = {Literal::Kind::zero, "0"}}, std::move(left));
  if (rule->sign == nullptr) return left;
  return combined(Kind::arithmetic, {rule->sign->getText() == "**" ? "^" : rule->sign->getText(), offset(rule)},
                  std::move(left), arithmetic(rule->arithmetic(1), depth + 1));
}

Expression CodasylParse::condition(Codasyl::ConditionContext* rule) const {
  return ConditionBuilder(*this).condition(rule);
}

Expression CodasylParse::choice(Codasyl::ConditionContext* subject, Codasyl::ChoiceContext* object) const {
  Codasyl::ConditionContext* wanted = object->condition();
  if (lone_word(wanted) == "ANY") return {Kind::all_of};
  for (const auto& [truth, other] : {std::pair(subject, wanted), std::pair(wanted, subject)}) {
    if (object->arithmetic() != nullptr) break;
    if (lone_word(truth) == "TRUE") return condition(other);
    if (lone_word(truth) == "FALSE") return negation(condition(other));
  }
  Codasyl::ArithmeticContext* value = lone_value(subject);
  const bool is_outside = lone_value(wanted, 1) != nullptr;
  Codasyl::ArithmeticContext* least = lone_value(wanted, is_outside ? 1 : 0);
  if (value == nullptr || (object->arithmetic() != nullptr && least == nullptr))
    throw Error(sqlstate::syntax_error, "a condition can be matched only with TRUE or FALSE").at(offset(object));
  if (object->arithmetic() == nullptr) return ConditionBuilder(*this, value).condition(wanted);
  Expression within = combined(
      Kind::all_of, {"", offset(object)}, compared(arithmetic(value), Comparison::greater_or_equal, arithmetic(least)),
      compared(arithmetic(value), Comparison::less_or_equal, arithmetic(object->arithmetic())));
  return is_outside ? negation(std::move(within)) : std::move(within);
}

}  // namespace preci::codasyl
