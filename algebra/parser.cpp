#include "algebra/parser.h"

#include <AlgebraLexer.h>
#include <AlgebraParser.h>

#include "base/parsing.h"
#include "base/text.h"

namespace preci::algebra {
namespace {

using Algebra = grammar::AlgebraParser;
using Kind = Expression::Kind;

class TreeBuilder {
 public:
  explicit TreeBuilder(const StatementText& text) : text_(text), parse_(text.text, text.offset) {}

  Statement statement() {
    Algebra::StatementContext* rule = parse_.parse(&Algebra::statement);
    if (rule->target != nullptr) statement_.target = parse_.name(rule->target);
    if (rule->original != nullptr) statement_.original = parse_.name(rule->original);
    if (rule->domain() != nullptr) statement_.parts = attributes(rule->domain()->attributes());
    if (rule->expression() != nullptr) statement_.expression = expression(rule->expression());
    return std::move(statement_);
  }

 private:
  /// An operation on `first`, and on `second` if there is one. Chains of them are as deep as they are long.
  Expression operation(Kind kind, antlr4::ParserRuleContext* rule, TextOffset offset, Expression first,
                       std::optional<Expression> second = std::nullopt) {
    parse_.check_depth(++operations_, rule);
    Expression result{kind, offset};
    result.operands.push_back(std::move(first));
    if (second) result.operands.push_back(std::move(*second));
    return result;
  }

  Expression expression(Algebra::ExpressionContext* rule) {
    const auto operands = rule->intersection();
    Expression result = intersection(operands.front());
    for (std::size_t i = 0; i < rule->signs.size(); ++i) {
      const Kind kind = rule->signs[i]->getText() == "+" ? Kind::set_union : Kind::difference;
      result = operation(kind, rule, parse_.offset(rule->signs[i]), std::move(result), intersection(operands[i + 1]));
    }
    return result;
  }

  Expression intersection(Algebra::IntersectionContext* rule) {
    const auto operands = rule->projection();
    Expression result = projection(operands.front());
    for (std::size_t i = 0; i < rule->signs.size(); ++i) {
      result = operation(Kind::intersection, rule, parse_.offset(rule->signs[i]), std::move(result),
                         projection(operands[i + 1]));
    }
    return result;
  }

  Expression projected(Algebra::ProjectedContext* rule, Expression operand) {
    Expression result = operation(Kind::projection, rule, parse_.offset(rule), std::move(operand));
    result.kept = rule->domain() != nullptr ? attributes(rule->domain()->attributes())
                                            : AttributeNames{attribute(rule->attribute())};
    return result;
  }

  Expression projection(Algebra::ProjectionContext* rule) {
    Expression result = join(rule->join());
    for (auto lists = rule->projected(); !lists.empty(); lists.pop_back())
      result = projected(lists.back(), std::move(result));
    return result;
  }

  Expression join(Algebra::JoinContext* rule) {
    Expression result = division(rule->division());
    for (Algebra::JoinStepContext* step : rule->joinStep()) {
      result = operation(Kind::join, step, parse_.offset(step->sign), std::move(result), division(step->division()));
      result.left_domain = attributes(step->left->attributes());
      result.right_domain = attributes(step->right->attributes());
    }
    return result;
  }

  Expression division(Algebra::DivisionContext* rule) {
    Expression result = selection(rule->selection());
    for (Algebra::DivisionStepContext* step : rule->divisionStep()) {
      result =
          operation(Kind::division, step, parse_.offset(step->sign), std::move(result), selection(step->selection()));
      result.kept = attributes(step->kept);
      result.left_domain = attributes(step->common);
      result.right_domain = attributes(step->domain()->attributes());
    }
    return result;
  }

  Expression selection(Algebra::SelectionContext* rule) {
    Algebra::PrimaryContext* primary = rule->primary();
    Expression result = primary->name() == nullptr
                            ? expression(primary->expression())
                            : Expression{Kind::relation, parse_.offset(primary), {}, parse_.name(primary->name()).text};
    for (Algebra::ConditionContext* next : rule->condition()) {
      result = operation(Kind::selection, next, parse_.offset(next), std::move(result));
      result.condition = condition(next);
    }
    return result;
  }

  std::string written(antlr4::ParserRuleContext* rule) const {
    const TextOffset start = parse_.offset(rule);
    const TextOffset end = parse_.offset(rule->getStop()) + rule->getStop()->getText().size();
    return abbreviate(text_.text.substr(start - text_.offset, end - start));
  }

  Condition condition(Algebra::ConditionContext* rule) {
    Condition all{Condition::Kind::all_of, parse_.offset(rule)};
    std::vector<std::string> reading;
    bool has_or = false;
    for (Algebra::AlternativesContext* alternatives : rule->alternatives()) {
      Condition& any = all.operands.emplace_back(Condition{Condition::Kind::any_of, parse_.offset(alternatives)});
      for (Algebra::TestContext* next : alternatives->test()) any.operands.push_back(test(next));
      has_or |= any.operands.size() > 1;
      reading.push_back(any.operands.size() > 1 ? '(' + written(alternatives) + ')' : written(alternatives));
    }
    if (has_or && all.operands.size() > 1) {
      statement_.warnings.push_back("in this notation OR binds tighter than AND, so the condition is read as: " +
                                    base::join(reading, " AND "));
    }
    return all;
  }

  Condition test(Algebra::TestContext* rule) {
    Condition result = rule->comparison() != nullptr ? comparison(rule->comparison()) : condition(rule->condition());
    if (rule->nots.size() % 2 == 0) return result;
    Condition negation{Condition::Kind::negation, parse_.offset(rule)};
    negation.operands.push_back(std::move(result));
    return negation;
  }

  Condition comparison(Algebra::ComparisonContext* rule) {
    Condition result{Condition::Kind::comparison,
                     parse_.offset(rule->sign),
                     {},
                     comparison_for(rule->sign->getText()),
                     tuple(rule->left)};
    if (rule->right != nullptr) {
      result.right = tuple(rule->right);
    } else {
      result.nested = std::make_shared<Expression>(rule->expression() != nullptr
                                                       ? expression(rule->expression())
                                                       : projected(rule->projected(), projection(rule->projection())));
    }
    return result;
  }

  std::vector<Term> tuple(Algebra::TupleContext* rule) const {
    std::vector<Term> terms;
    for (Algebra::TermContext* next : rule->term()) terms.push_back(term(next));
    return terms;
  }

  Term term(Algebra::TermContext* rule) const {
    if (rule->attribute() != nullptr) return {Term::Kind::attribute, attribute(rule->attribute())};
    const auto literal = [&](Term::Kind kind, std::string text) {
      return Term{kind, {"", {std::move(text), parse_.offset(rule)}}};
    };
    if (rule->STRING() != nullptr) return literal(Term::Kind::string, unquote(rule->getText()));
    if (rule->NUMBER() != nullptr) return literal(Term::Kind::number, rule->getText());
    const std::string word = ascii_upper(rule->getText());
    return literal(word == "NULL" ? Term::Kind::null : Term::Kind::boolean, word);
  }

  AttributeName attribute(Algebra::AttributeContext* rule) const {
    return {rule->relation != nullptr ? parse_.name(rule->relation).text : "",
            {parse_.name(rule->own).text, parse_.offset(rule)}};
  }

  AttributeNames attributes(Algebra::AttributesContext* rule) const {
    AttributeNames names;
    for (Algebra::AttributeContext* next : rule->attribute()) names.push_back(attribute(next));
    return names;
  }

  const StatementText& text_;
  Parse<grammar::AlgebraLexer, Algebra> parse_;
  Statement statement_;
  std::size_t operations_ = 0;
};

}  // namespace

Statement parse_statement(const StatementText& statement) {
  return TreeBuilder(statement).statement();
}

}  // namespace preci::algebra
