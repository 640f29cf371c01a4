#include "relational/parser/tree_builder.h"

#include "base/support/text.h"
#include "query/plan/padding.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

using Kind = Expression::Kind;
using Form = Expression::Form;

template <class... Operands>
Expression make(Kind kind, TextOffset offset, std::string text, Operands... operands) {
  Expression expression{kind, offset, std::move(text)};
  (expression.operands.push_back(std::move(operands)), ...);
  return expression;
}

Expression in_form(Form form, Expression expression) {
  expression.form = form;
  return expression;
}

Expression negation_of(Expression operand) {
  const TextOffset offset = operand.offset;
  return make(Kind::negation, offset, "", std::move(operand));
}

Expression negated_if(bool has_infix_not, Expression operand) {
  return has_infix_not ? in_form(Form::infix_not, negation_of(std::move(operand))) : std::move(operand);
}

Expression compared(Comparison comparison, TextOffset offset, Expression left, Expression right) {
  Expression result = make(Kind::comparison, offset, "", std::move(left), std::move(right));
  result.comparison = comparison;
  return result;
}

Expression cast_to(Type type, Expression operand) {
  const TextOffset offset = operand.offset;
  Expression result = make(Kind::cast, offset, "", std::move(operand));
  result.type = type;
  return result;
}

/// Before a literal, a type that is given no size has no limit.
Type literal_type(Sql::TypeNameContext* rule, Type named) {
  if (!rule->sizes.empty()) return named;
  const bool is_char = named.id == TypeId::character || TreeBuilder::word(rule->words.front()) == "BPCHAR";
  return is_char ? query::padded_type : named.unlimited();
}

std::size_t node_count(const Expression& expression) {
  constexpr std::size_t weight_of_subquery = 200;
  std::size_t count = expression.query ? weight_of_subquery : 1;
  for (const Expression& operand : expression.operands) count += node_count(operand);
  return count;
}

}  // namespace

std::optional<Expression> TreeBuilder::optional_expression(Sql::ExpressionContext* rule) {
  return rule != nullptr ? std::optional(expression(rule)) : std::nullopt;
}

std::vector<Expression> TreeBuilder::expressions(const std::vector<Sql::ExpressionContext*>& rules) {
  std::vector<Expression> list;
  for (Sql::ExpressionContext* rule : rules) list.push_back(expression(rule));
  return list;
}

Expression TreeBuilder::row(Sql::RowContext* rule) {
  const auto fields = rule->field();
  Expression result{Kind::row, parse_.offset(rule)};
  result.operands.reserve(fields.size());
  for (Sql::FieldContext* next : fields) result.operands.push_back(field(next));
  return result;
}

Expression TreeBuilder::field(Sql::FieldContext* rule) {
  if (rule->useDefault != nullptr) return {Kind::use_default, parse_.offset(rule)};
  return rule->literal() != nullptr ? literal(rule->literal()) : expression(rule->expression());
}

Expression TreeBuilder::expression(Sql::ExpressionContext* rule) {
  Expression result{Kind::any_of, parse_.offset(rule)};
  for (Sql::ConjunctionContext* part : rule->conjunction()) result.operands.push_back(conjunction(part));
  return result.operands.size() == 1 ? std::move(result.operands.front()) : std::move(result);
}

Expression TreeBuilder::conjunction(Sql::ConjunctionContext* rule) {
  Expression result{Kind::all_of, parse_.offset(rule)};
  for (Sql::NegationContext* part : rule->negation()) result.operands.push_back(negation(part));
  return result.operands.size() == 1 ? std::move(result.operands.front()) : std::move(result);
}

Expression TreeBuilder::negation(Sql::NegationContext* rule) {
  const auto tests = rule->isTest();
  parse_.check_depth(tests.size() + rule->nots.size(), rule);
  Expression result = rule->premise != nullptr
                          ? make(Kind::any_of, parse_.offset(rule), "", negation_of(expression(rule->premise)),
                                 negation(rule->negation()))
                          : value(rule->predicate()->value());
  if (rule->premise == nullptr && rule->predicate()->comparison() != nullptr)
    result = comparison(std::move(result), rule->predicate()->comparison());
  for (Sql::IsTestContext* test : tests) result = is_test(std::move(result), test);
  for (std::size_t left = rule->nots.size(); left > 0; --left) result = negation_of(std::move(result));
  return result;
}

Expression TreeBuilder::is_test(Expression operand, Sql::IsTestContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  const std::string what = rule->what != nullptr ? word(rule->what) : "NULL";
  const bool negate = rule->negated != nullptr;
  if (what == "NULL" && operand.kind == Kind::row) {
    // A row that is partly NULL is neither NULL nor NOT NULL.
    for (Expression& part : operand.operands)
      part = negated_if(negate, make(Kind::is_null, offset, "", std::move(part)));
    return {Kind::all_of, offset, "", std::move(operand.operands)};
  }
  if (what == "NULL") return negated_if(negate, make(Kind::is_null, offset, "", std::move(operand)));
  if (what == "DISTINCT")
    return negated_if(negate, make(Kind::is_distinct, offset, "", std::move(operand), value(rule->value())));
  return negated_if(negate, make(Kind::is_truth, offset, "", std::move(operand),
                                 make(what == "UNKNOWN" ? Kind::null : Kind::boolean, offset, what)));
}

/// BETWEEN and LIKE ANY repeat an operand. Nested in each other they would grow exponentially, so the copying is
/// bounded.
Expression TreeBuilder::copy_of(const Expression& operand) {
  constexpr std::size_t max_copied_nodes = 1'000'000;
  if ((copied_nodes_ += node_count(operand)) > max_copied_nodes) {
    throw Error(sqlstate::too_complex, "this expression is too large or too deeply nested").at(operand.offset);
  }
  return operand;
}

Expression TreeBuilder::between(Expression operand, Sql::BetweenContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  const auto within = [&](Expression tested, Expression least, Expression greatest) {
    Expression low = compared(Comparison::greater_or_equal, offset, copy_of(tested), std::move(least));
    Expression high = compared(Comparison::less_or_equal, offset, std::move(tested), std::move(greatest));
    return in_form(Form::between, make(Kind::all_of, offset, "", std::move(low), std::move(high)));
  };
  Expression first = value(rule->value(0));
  Expression second = value(rule->value(1));
  if (rule->symmetric == nullptr) return within(std::move(operand), std::move(first), std::move(second));
  Expression reversed = within(copy_of(operand), copy_of(second), copy_of(first));
  return make(Kind::any_of, offset, "", within(std::move(operand), std::move(first), std::move(second)),
              std::move(reversed));
}

Expression TreeBuilder::in(Expression operand, Sql::InContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  Expression set{rule->query() != nullptr ? Kind::subquery : Kind::row, offset};
  if (rule->query() != nullptr) set.query = subquery(rule->query());
  for (Sql::FieldContext* item : rule->field()) set.operands.push_back(field(item));
  const bool is_sequels =
      operand.kind == Kind::subquery || (operand.kind == Kind::row) != is_tuple_list(set) || is_tuple_list(operand);
  if (operand.is_group_set() || (parse_.lexer().reads_sequel && is_sequels))
    return make(Kind::inclusion, offset, "", std::move(operand), std::move(set));
  set.kind = set.query ? Kind::any_subquery : Kind::in_list;
  set.operands.insert(set.operands.begin(), std::move(operand));
  return set;
}

Expression TreeBuilder::comparison(Expression operand, Sql::ComparisonContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (auto* range = dynamic_cast<Sql::BetweenContext*>(rule))
    return negated_if(range->negated != nullptr, between(std::move(operand), range));
  if (auto* among = dynamic_cast<Sql::InContext*>(rule))
    return negated_if(among->negated != nullptr, in(std::move(operand), among));
  if (auto* inclusion = dynamic_cast<Sql::InclusionContext*>(rule)) {
    Expression result = make(Kind::inclusion, offset, "", std::move(operand), value(inclusion->value()));
    if (inclusion->CONTAINS() != nullptr) std::swap(result.operands[0], result.operands[1]);
    return negated_if(inclusion->negated != nullptr, std::move(result));
  }
  if (auto* like = dynamic_cast<Sql::LikeAnyContext*>(rule)) return like_any(operand, like);
  if (auto* like = dynamic_cast<Sql::LikeContext*>(rule)) {
    Expression escape = like->value(1) != nullptr ? value(like->value(1)) : make(Kind::string, offset, "\\");
    return negated_if(like->negated != nullptr, make(Kind::call, offset, ascii_lower(like->verb->getText()),
                                                     std::move(operand), value(like->value(0)), std::move(escape)));
  }
  return compare(std::move(operand), static_cast<Sql::CompareContext*>(rule));
}

std::vector<Expression> TreeBuilder::array_items(Sql::ValueContext* rule) {
  Expression array = value(rule);
  if (array.kind == Kind::array && !array.query) return std::move(array.operands);
  throw Error(sqlstate::not_supported, "LIKE with ANY or ALL is supported only for ARRAY[...]").at(array.offset);
}

Expression TreeBuilder::like_any(const Expression& operand, Sql::LikeAnyContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  Expression result{word(rule->quantifier) == "ALL" ? Kind::all_of : Kind::any_of, offset, "",
                    array_items(rule->value())};
  for (Expression& item : result.operands) {
    item =
        negated_if(rule->negated != nullptr, make(Kind::call, offset, ascii_lower(rule->verb->getText()),
                                                  copy_of(operand), std::move(item), make(Kind::string, offset, "\\")));
  }
  if (!result.operands.empty()) result.form = Form::of_array;
  return result;
}

Expression TreeBuilder::compare(Expression operand, Sql::CompareContext* rule) {
  const Comparison comparison = comparison_for(rule->sign->getText());
  if (rule->quantifier == nullptr) {
    Expression result = compared(comparison, parse_.offset(rule), std::move(operand), value(rule->value()));
    const auto is_set = [&](const Expression& side) {
      return side.is_group_set() ||
             (parse_.lexer().reads_sequel && (side.kind == Kind::subquery || is_tuple_list(side)));
    };
    const bool has_list =
        parse_.lexer().reads_sequel && result.operands[0].kind != Kind::row && result.operands[1].kind == Kind::row;
    if (has_list || std::ranges::any_of(result.operands, is_set)) result.kind = Kind::set_comparison;
    return result;
  }
  // "x < ALL q" is "NOT (x >= ANY q)".
  const bool all = word(rule->quantifier) == "ALL";
  Expression any = make(Kind::any_subquery, parse_.offset(rule), "", std::move(operand));
  if (rule->query() != nullptr) {
    any.query = subquery(rule->query());
  } else if (Expression list = value(rule->value()); list.kind == Kind::array && !list.operands.empty()) {
    any.kind = Kind::in_list;
    any.form = Form::of_array;
    std::ranges::move(list.operands, std::back_inserter(any.operands));
  } else {
    any.kind = Kind::any_element;
    any.operands.push_back(std::move(list));
  }
  any.comparison = all ? negated(comparison) : comparison;
  return negated_if(all, std::move(any));
}

Expression TreeBuilder::postfixed(Sql::ValueContext* rule) {
  Expression result = primary(rule->primary());
  for (Sql::ExpressionContext* index : rule->subscripts)
    result = make(Kind::subscript, parse_.offset(index), "", std::move(result), expression(index));
  for (Sql::CastTypeContext* cast : rule->castType()) result = converted(cast, std::move(result));
  if (rule->collation == nullptr) return result;
  const QualifiedName order = table_name(rule->collation);
  if (order.text == "C" || order.text == "POSIX" || order.text == "default") return result;
  throw Error(sqlstate::not_supported, "the collation \"{}\" is not supported: text sorts as under \"C\"", order.text)
      .at(order.offset);
}

Expression TreeBuilder::value(Sql::ValueContext* rule, std::size_t depth) {
  parse_.check_depth(depth + rule->castType().size() + rule->subscripts.size(), rule);
  if (rule->sign == nullptr) return postfixed(rule);
  if (rule->space != nullptr && word(rule->space) != "PG_CATALOG")
    throw Error(sqlstate::unknown_function, "operators are only in pg_catalog").at(parse_.offset(rule->space));
  Expression result{Kind::call, parse_.offset(rule->sign), rule->sign->getText()};
  for (Sql::ValueContext* operand : rule->value()) result.operands.push_back(value(operand, depth + 1));
  if (rule->time != nullptr) {
    if (word(rule->time) != "TIME")
      throw Error(sqlstate::syntax_error, "AT must be followed by TIME ZONE").at(result.offset);
    return in_form(Form::keywords, make(Kind::call, result.offset, "timezone", std::move(result.operands[1]),
                                        std::move(result.operands[0])));
  }
  if (result.text.find_first_not_of("=<>!") == result.text.npos && result.text != "<<" && result.text != ">>")
    return compared(comparison_for(result.text), result.offset, std::move(result.operands[0]),
                    std::move(result.operands[1]));
  if (result.text.find("~~") != result.text.npos) {
    result.operands.push_back({Kind::string, result.offset, "\\"});
    const std::string sign = std::exchange(result.text, result.text.ends_with('*') ? "ilike" : "like");
    return negated_if(sign.starts_with('!'), std::move(result));
  }
  const Expression& first = result.operands.front();
  // A sign is part of a number, so that the least integer of each type can be written.
  if (result.text == "-" && result.operands.size() == 1 && first.kind == Kind::number && !first.text.starts_with('-')) {
    return {Kind::number, result.offset, '-' + first.text};
  }
  return result;
}

Expression TreeBuilder::literal(Sql::LiteralContext* rule) const {
  const antlr4::Token* token = rule->getStart();
  const TextOffset offset = parse_.offset(token);
  if (token->getType() == Sql::NUMBER) return {Kind::number, offset, token->getText()};
  if (token->getType() == Sql::STRING) {
    const std::string written = token->getText();
    Expression text{Kind::string, offset, blame(offset, [&] { return text_value(written); })};
    if (written.starts_with('N') || written.starts_with('n')) return cast_to(query::padded_type, std::move(text));
    return text;
  }
  return {word(token) == "NULL" ? Kind::null : Kind::boolean, offset, word(token)};
}

Expression TreeBuilder::primary(Sql::PrimaryContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (auto* plain = dynamic_cast<Sql::LiteralValueContext*>(rule)) return literal(plain->literal());
  if (auto* column = dynamic_cast<Sql::ColumnContext*>(rule)) {
    const auto [table, name] = column_name(column->columnName());
    const std::string age = column->AGE() != nullptr ? ascii_lower(column->AGE()->getText()) : "";
    return {.kind = Kind::column,
            .offset = offset,
            .text = name.text,
            .qualifier = age.empty()          ? table.written()
                         : table.text.empty() ? age
                                              : age + ' ' + table.written()};
  }
  if (auto* list = dynamic_cast<Sql::ArrayContext*>(rule)) return array(list);
  if (dynamic_cast<Sql::ParameterContext*>(rule) != nullptr)
    return {Kind::parameter, offset, rule->getText().substr(1)};
  if (auto* function = dynamic_cast<Sql::CallContext*>(rule)) return call(function);
  if (auto* cases = dynamic_cast<Sql::ChoiceContext*>(rule)) return choice(cases);
  if (auto* cast = dynamic_cast<Sql::CastContext*>(rule))
    return converted(cast->castType(), expression(cast->expression()));
  if (auto* test = dynamic_cast<Sql::ExistsContext*>(rule))
    return {Kind::exists, offset, "", {}, subquery(test->query())};
  if (auto* inner = dynamic_cast<Sql::SubqueryContext*>(rule))
    return {Kind::subquery, offset, "", {}, subquery(inner->query())};
  if (auto* typed = dynamic_cast<Sql::TypedLiteralContext*>(rule))
    return cast_to(literal_type(typed->typeName(), type(typed->typeName())),
                   {Kind::string, offset, string(typed->STRING())});
  if (auto* interval = dynamic_cast<Sql::IntervalLiteralContext*>(rule))
    return interval_in(interval->intervalFields(), {Kind::string, offset, string(interval->STRING())});
  if (auto* overlay = dynamic_cast<Sql::OverlayContext*>(rule)) {
    Expression result{Kind::call, offset, "overlay"};
    for (Sql::ValueContext* operand : overlay->value()) result.operands.push_back(value(operand));
    return result;
  }
  if (auto* position = dynamic_cast<Sql::PositionContext*>(rule)) {
    return make(Kind::call, offset, "position", value(position->value(0)), value(position->value(1)));
  }
  if (auto* inner = dynamic_cast<Sql::BracketedContext*>(rule)) return bracketed(inner);
  if (dynamic_cast<Sql::ClockContext*>(rule) == nullptr) return sequel_primary(rule);
  Expression clock{Kind::call, offset, ascii_lower(rule->getStart()->getText())};
  if (auto* digits = static_cast<Sql::ClockContext*>(rule)->NUMBER())
    clock.operands.push_back({Kind::number, offset, digits->getText()});
  return clock;
}

Expression TreeBuilder::array(Sql::ArrayContext* rule) {
  Expression result{Kind::array, parse_.offset(rule)};
  for (Sql::FieldContext* item : rule->field()) result.operands.push_back(field(item));
  if (rule->query() != nullptr) result.query = subquery(rule->query());
  return result;
}

Expression TreeBuilder::bracketed(Sql::BracketedContext* rule) {
  Expression list{Kind::row, parse_.offset(rule), "", expressions(rule->expression())};
  Expression inner = list.operands.size() == 1 ? std::move(list.operands.front()) : std::move(list);
  if (rule->member == nullptr) return inner;
  return make(Kind::field, parse_.offset(rule->member), parse_.name(rule->member).text, std::move(inner));
}

Expression TreeBuilder::sequel_primary(Sql::PrimaryContext* rule) {
  Expression result{Kind::row, parse_.offset(rule)};
  if (auto* tuple = dynamic_cast<Sql::TupleContext*>(rule)) {
    for (Sql::ValueContext* entry : tuple->value()) result.operands.push_back(value(entry));
    return result;
  }
  auto* field = static_cast<Sql::CursorFieldContext*>(rule);
  result = {.kind = Kind::cursor_field,
            .offset = result.offset,
            .text = parse_.name(field->name(0)).text,
            .qualifier = parse_.name(field->cursor).text};
  if (field->tableName() == nullptr) return result;
  const QualifiedName table = table_name(field->tableName());
  result.operands.push_back(
      {.kind = Kind::column, .offset = table.offset, .text = table.text, .qualifier = table.space});
  return result;
}

Expression TreeBuilder::choice(Sql::ChoiceContext* rule) {
  Expression result{Kind::choice, parse_.offset(rule)};
  if (rule->subject != nullptr) {
    result.form = Form::with_subject;
    result.operands.push_back(expression(rule->subject));
  }
  for (Sql::ExpressionContext* branch : rule->branches) result.operands.push_back(expression(branch));
  result.operands.push_back(optional_expression(rule->otherwise).value_or(Expression{Kind::null, result.offset}));
  return result;
}

std::shared_ptr<const CallDetail> TreeBuilder::call_detail(Sql::CallContext* rule) {
  if (rule->order != nullptr && rule->within != nullptr)
    throw Error(sqlstate::syntax_error, "a call WITHIN GROUP cannot have another ORDER BY")
        .at(parse_.offset(rule->order));
  CallDetail detail{rule->distinct != nullptr, sort_keys(rule->within != nullptr ? rule->within : rule->order),
                    rule->within != nullptr, optional_expression(rule->filter)};
  if (rule->over != nullptr) detail.window = {parse_.offset(rule->over), parse_.name(rule->over), true};
  if (rule->window() != nullptr) detail.window = window(rule->window());
  const bool is_plain = !detail.distinct && detail.order.empty() && !detail.filter && !detail.window;
  return is_plain ? nullptr : std::make_shared<CallDetail>(std::move(detail));
}

/// Also turns the keyword forms of EXTRACT, SUBSTRING and TRIM into plain calls.
Expression TreeBuilder::call(Sql::CallContext* rule) {
  Expression result{
      Kind::call, parse_.offset(rule),
      rule->tableName() != nullptr ? function_name(rule->tableName()) : parse_.name(rule->getStart()).text,
      expressions(rule->arguments)};
  result.detail = call_detail(rule);
  std::vector<Expression>& operands = result.operands;
  const std::string& name = result.text;
  const bool misused = (rule->star != nullptr) != (name == "count" && operands.empty()) ||
                       (rule->side != nullptr && name != "trim") || (rule->length != nullptr && name != "substring") ||
                       (rule->from != nullptr && name != "substring" && name != "trim" && name != "extract");
  if (misused) throw Error(sqlstate::syntax_error, "{} cannot be called in this form", name).at(result.offset);

  if (rule->table != nullptr)
    operands.push_back(
        {.kind = Kind::column, .offset = result.offset, .text = "*", .qualifier = parse_.name(rule->table).text});
  if (name == "row" && !result.detail && !operands.empty()) result.kind = Kind::row;
  if (name == "extract" && operands.size() == 1 && operands.front().kind == Kind::column)
    operands.front().kind = Kind::string;
  if (rule->from != nullptr)
    operands.insert(name == "trim" ? operands.begin() : operands.end(), expression(rule->from));
  if (rule->length != nullptr && rule->from == nullptr) operands.push_back({Kind::number, result.offset, "1"});
  if (rule->length != nullptr) operands.push_back(expression(rule->length));
  if (name == "trim" || rule->from != nullptr || rule->length != nullptr) result.form = Form::keywords;
  if (name == "trim")
    result.text = word(rule->side) == "LEADING" ? "ltrim" : word(rule->side) == "TRAILING" ? "rtrim" : "btrim";
  return result;
}

}  // namespace preci::relational
