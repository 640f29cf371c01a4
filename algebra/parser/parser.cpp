// Statements and expressions, from the parse tree.

#include "algebra/parser/parser.h"

#include "algebra/parser/tree_builder.h"
#include "base/support/text.h"

namespace preci::algebra {
namespace {

using Kind = Expression::Kind;

std::string word(const antlr4::Token* token) {
  return token != nullptr ? ascii_upper(token->getText()) : "";
}

Kind join_kind(Algebra::JoinSignContext* rule) {
  constexpr std::pair<std::string_view, Kind> kinds[] = {
      {"⟕", Kind::left_join}, {"LEFT", Kind::left_join}, {"⟖", Kind::right_join},     {"RIGHT", Kind::right_join},
      {"⟗", Kind::full_join}, {"FULL", Kind::full_join}, {"⋉", Kind::left_semi_join}, {"⋊", Kind::right_semi_join},
      {"▷", Kind::anti_join}, {"ANTI", Kind::anti_join}};
  if (rule->semi != nullptr) return word(rule->kind) == "RIGHT" ? Kind::right_semi_join : Kind::left_semi_join;
  const auto* found = std::ranges::find(kinds, word(rule->kind), &std::pair<std::string_view, Kind>::first);
  return found == std::end(kinds) ? Kind::inner_join : found->second;
}

}  // namespace

std::string TreeBuilder::written(TextOffset start, TextOffset end) const {
  std::string text;
  for (const char c : trim(statement_.text.substr(start - statement_.offset, end - start))) {
    if (!is_blank(c) || !text.ends_with(' ')) text += is_blank(c) ? ' ' : c;
  }
  return text;
}

std::string TreeBuilder::written(Rule* rule) const {
  return written(parse_.offset(rule), parse_.offset(rule->getStop()) + rule->getStop()->getText().size());
}

Statement TreeBuilder::statement() {
  Algebra::StatementContext* rule = parse_.parse(&Algebra::statement);
  const auto whole = [&] { return std::make_shared<Expression>(expression(rule->expression())); };
  if (rule->command() != nullptr) {
    statement_.body = command(rule->command());
  } else if (rule->bags != nullptr) {
    statement_.body = Bags{word(rule->bags) == "ON"};
  } else if (rule->original != nullptr) {
    statement_.body =
        Redefinition{parse_.name(rule->target), parse_.name(rule->original),
                     rule->domain() != nullptr ? attributes(rule->domain()->attributes()) : AttributeNames()};
  } else if (rule->target != nullptr) {
    using enum Assignment::TargetKind;
    statement_.body = Assignment{parse_.name(rule->target), whole(),
                                 rule->target_kind == nullptr        ? variable
                                 : word(rule->target_kind) == "VIEW" ? view
                                                                     : relation};
  } else {
    statement_.body = Query{whole(), rule->dot != nullptr       ? Query::Form::dot
                                     : rule->explain != nullptr ? Query::Form::tree
                                                                : Query::Form::result};
  }
  return std::move(statement_);
}

TupleCommand TreeBuilder::command(Algebra::CommandContext* rule) {
  constexpr std::string_view verbs[] = {"OPEN", "CLOSE", "GETF", "GETL", "GETN", "GETP",   "HOLDS",
                                        "GETS", "RELE",  "INSE", "REPL", "DELE", "COMMIT", "ROLLBACK"};
  const std::string verb = word(rule->verb) == "CHECKPOINT" ? "COMMIT" : word(rule->verb);
  TupleCommand result{static_cast<TupleCommand::Verb>(std::ranges::find(verbs, verb) - verbs)};
  if (rule->name() != nullptr) result.relation = parse_.name(rule->name());
  if (rule->NUMBER() != nullptr)
    result.position = read_position(rule->NUMBER()->getText(), parse_.offset(rule->NUMBER()->getSymbol()));
  if (rule->items() != nullptr) result.items = items(rule->items());
  for (Algebra::FieldContext* field : rule->field())
    result.items.push_back({value(field->value()), "",
                            field->name() != nullptr ? std::optional(parse_.name(field->name())) : std::nullopt});
  return result;
}

Expression TreeBuilder::operation(Kind kind, antlr4::Token* start, Rule* last, Expression first,
                                  std::optional<Expression> second) {
  parse_.check_depth(++operations_, last);
  Expression result{kind, parse_.offset(start), {}, written(parse_.offset(start), parse_.offset(last))};
  result.operands.push_back(std::move(first));
  if (second) result.operands.push_back(std::move(*second));
  return result;
}

Expression TreeBuilder::expression(Algebra::ExpressionContext* rule) {
  const auto operands = rule->intersection();
  Expression result = intersection(operands.front());
  for (std::size_t i = 0; i < rule->signs.size(); ++i) {
    const std::string sign = word(rule->signs[i]);
    const Kind kind = sign == "+" || sign == "∪" || sign == "UNION" ? Kind::set_union : Kind::difference;
    result = operation(kind, rule->signs[i], operands[i + 1], std::move(result), intersection(operands[i + 1]));
  }
  return result;
}

Expression TreeBuilder::intersection(Algebra::IntersectionContext* rule) {
  const auto operands = rule->projection();
  Expression result = projection(operands.front());
  for (std::size_t i = 0; i < rule->signs.size(); ++i)
    result =
        operation(Kind::intersection, rule->signs[i], operands[i + 1], std::move(result), projection(operands[i + 1]));
  return result;
}

Expression TreeBuilder::projected(Algebra::ProjectedContext* rule, Expression operand) {
  Expression result = operation(Kind::projection, rule->getStart(), rule, std::move(operand));
  result.label = written(rule) + " £";
  for (AttributeName& kept : rule->domain() != nullptr ? attributes(rule->domain()->attributes())
                                                       : AttributeNames{attribute(rule->attribute())})
    result.items.push_back({{Scalar::Kind::attribute, std::move(kept)}});
  return result;
}

Expression TreeBuilder::projection(Algebra::ProjectionContext* rule) {
  Expression result = division(rule->join()->division());
  for (Algebra::JoinStepContext* step : rule->join()->joinStep()) result = join(std::move(result), step);
  for (auto lists = rule->projected(); !lists.empty(); lists.pop_back())
    result = projected(lists.back(), std::move(result));
  return result;
}

Expression TreeBuilder::join(Expression left, Algebra::JoinStepContext* step) {
  const Kind kind = step->left != nullptr       ? Kind::domain_join
                    : step->cross != nullptr    ? Kind::product
                    : step->quotient != nullptr ? Kind::division
                                                : join_kind(step->joinSign());
  Expression result = operation(kind, step->getStart(), step->division(), std::move(left), division(step->division()));
  if (step->left != nullptr) {
    result.left_domain = attributes(step->left->attributes());
    result.right_domain = attributes(step->right->attributes());
  }
  if (step->value() != nullptr && step->joinSign()->natural != nullptr)
    throw Error(sqlstate::syntax_error, "a natural join has no condition").at(parse_.offset(step->value()));
  if (step->value() != nullptr) result.condition = value(step->value());
  return result;
}

Expression TreeBuilder::division(Algebra::DivisionContext* rule) {
  Expression result = selection(rule->selection());
  for (Algebra::DivisionStepContext* step : rule->divisionStep()) {
    result = operation(Kind::domain_division, step->getStart(), step->selection(), std::move(result),
                       selection(step->selection()));
    result.kept = attributes(step->kept);
    result.left_domain = attributes(step->common);
    result.right_domain = attributes(step->domain()->attributes());
  }
  return result;
}

Expression TreeBuilder::selection(Algebra::SelectionContext* rule) {
  Expression result = unary(rule->unary());
  for (Algebra::ConditionContext* next : rule->condition()) {
    result = operation(Kind::selection, next->getStart(), next, std::move(result));
    result.label = ": " + written(next);
    result.condition = condition(next);
  }
  return result;
}

Expression TreeBuilder::unary(Algebra::UnaryContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (auto* bracketed = dynamic_cast<Algebra::BracketedContext*>(rule)) return expression(bracketed->expression());
  if (dynamic_cast<Algebra::NamedContext*>(rule) != nullptr)
    return {Kind::relation, offset, {}, rule->getText(), parse_.name(rule).text};
  if (dynamic_cast<Algebra::InlineTableContext*>(rule) != nullptr) {
    const std::string text = rule->getText();
    return {.kind = Kind::inline_table,
            .offset = offset,
            .label = "{…}",
            .table = std::make_shared<InlineTable>(read_inline_table(text, offset))};
  }
  auto* operand = rule->getRuleContext<Algebra::UnaryContext>(0);
  Expression result = operation(Kind::distinct, rule->getStart(), operand, unary(operand));
  for (Algebra::ItemsContext* list : rule->getRuleContexts<Algebra::ItemsContext>())
    std::ranges::move(items(list), std::back_inserter(result.items));
  if (auto* sigma = dynamic_cast<Algebra::SigmaContext*>(rule)) {
    result.kind = Kind::selection;
    result.condition = value(sigma->value());
  } else if (auto* rho = dynamic_cast<Algebra::RhoContext*>(rule)) {
    result.kind = Kind::renaming;
    if (rho->name() != nullptr) result.name = parse_.name(rho->name()).text;
  } else if (!result.items.empty()) {
    result.kind = dynamic_cast<Algebra::PiContext*>(rule) != nullptr    ? Kind::projection
                  : dynamic_cast<Algebra::TauContext*>(rule) != nullptr ? Kind::ordering
                                                                        : Kind::grouping;
  }
  for (const ListItem& item : result.items) {
    if (result.kind == Kind::ordering ? !item.name : !item.descending) continue;
    throw Error(sqlstate::syntax_error, "{}", item.name ? "τ gives no names" : "only τ takes ASC and DESC")
        .at(item.value.offset());
  }
  return result;
}

Statement parse_statement(std::string_view text, TextOffset start, interfaces::Placeholders* placeholders) {
  return TreeBuilder(text, start, placeholders).statement();
}

}  // namespace preci::algebra
