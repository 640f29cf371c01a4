#include "relational/tree_builder.h"

#include <charconv>

#include "base/text.h"
#include "relational/quoting.h"

namespace preci::relational {
namespace {

using Kind = Expression::Kind;

template <class... Operands>
Expression make(Kind kind, TextOffset offset, std::string text, Operands... operands) {
  Expression expression{kind, offset, std::move(text)};
  (expression.operands.push_back(std::move(operands)), ...);
  return expression;
}

Expression negated_if(bool negate, Expression operand) {
  const TextOffset offset = operand.offset;
  return negate ? make(Kind::negation, offset, "", std::move(operand)) : std::move(operand);
}

Expression compared(Comparison comparison, TextOffset offset, Expression left, Expression right) {
  Expression result = make(Kind::comparison, offset, "", std::move(left), std::move(right));
  result.comparison = comparison;
  return result;
}

Expression converted(Type type, Expression operand) {
  const TextOffset offset = operand.offset;
  Expression result = make(Kind::cast, offset, "", std::move(operand));
  result.type = type;
  return result;
}

Type named_type(const std::string& name, const std::vector<std::uint32_t>& sizes) {
  if (const auto type = Type::named(name, sizes)) return *type;
  constexpr std::string_view unsupported[] = {
      "bigserial",           "bit",    "inet", "json", "jsonb", "money", "serial", "smallserial",
      "time with time zone", "timetz", "xml"};
  if (std::ranges::count(unsupported, name) > 0) throw Error(sqlstate::not_supported, "type {} is not supported", name);
  const std::vector<std::string> known{"boolean",     "smallint", "integer",  "bigint", "numeric", "decimal",
                                       "real",        "char",     "varchar",  "text",   "date",    "timestamp",
                                       "timestamptz", "time",     "interval", "bytea",  "uuid"};
  throw Error(sqlstate::unknown_object, "type \"{}\" does not exist", abbreviate(name)).hint(suggest(name, known));
}

/// INTERVAL '3' MONTH. Only seconds keep a fraction.
std::string counted_interval(const std::string& count, const std::string& unit) {
  const auto number = Decimal::parse(trim(count));
  if (!number) throw Error(sqlstate::not_supported, "a unit after an interval is supported only with a plain number");
  return fmt::format("{} {}", (unit == "SECOND" ? *number : number->truncated(0)).to_string(), unit);
}

/// Joins the next operand on. A run of the same union becomes one node, so that a long one is not deep.
Query combine(Query left, const std::string& name, bool all, Query right) {
  auto* run = std::get_if<SetOperation>(&left.body);
  if (run != nullptr && name == "UNION" && run->name == name && run->all == all) {
    run->operands.push_back(std::make_shared<Query>(std::move(right)));
    return left;
  }
  const TextOffset offset = right.offset;
  return {
      offset,
      SetOperation{name, all, {std::make_shared<Query>(std::move(left)), std::make_shared<Query>(std::move(right))}}};
}

std::size_t node_count(const Expression& expression) {
  constexpr std::size_t weight_of_subquery = 200;
  std::size_t count = expression.query ? weight_of_subquery : 1;
  for (const Expression& operand : expression.operands) count += node_count(operand);
  return count;
}

}  // namespace

std::string TreeBuilder::word(const antlr4::Token* token) {
  return token != nullptr ? ascii_upper(token->getText()) : "";
}

std::string TreeBuilder::string(antlr4::tree::TerminalNode* token) {
  return text_value(token->getText());
}

std::vector<Name> TreeBuilder::names(Sql::NameListContext* rule) const {
  return rule != nullptr ? parse_.names(rule->name()) : std::vector<Name>();
}

std::optional<Name> TreeBuilder::optional_name(antlr4::ParserRuleContext* rule) const {
  return rule != nullptr ? std::optional(parse_.name(rule)) : std::nullopt;
}

std::optional<Expression> TreeBuilder::optional_expression(Sql::ExpressionContext* rule) {
  return rule != nullptr ? std::optional(expression(rule)) : std::nullopt;
}

Type TreeBuilder::type(Sql::TypeNameContext* rule) const {
  std::vector<std::string> words;
  for (const antlr4::Token* token : rule->words) words.push_back(ascii_lower(token->getText()));
  std::vector<std::uint32_t> sizes;
  for (const antlr4::Token* token : rule->sizes) {
    const std::string digits = token->getText();
    const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), sizes.emplace_back());
    if (fault != std::errc() || *end != '\0')
      throw Error(sqlstate::invalid_parameter, "{} is not a valid size", abbreviate(digits)).at(parse_.offset(token));
  }
  return blame(parse_.offset(rule), [&] { return named_type(join(words, " "), sizes); });
}

Query TreeBuilder::query(Sql::QueryContext* rule) {
  const auto operands = rule->intersection();
  const auto operators = rule->setOperator();
  Query result = intersection(operands.front());
  std::size_t depth = 0;
  for (std::size_t i = 0; i < operators.size(); ++i) {
    result = combine(std::move(result), word(operators[i]->verb), operators[i]->all != nullptr,
                     intersection(operands[i + 1]));
    if (std::get<SetOperation>(result.body).operands.size() == 2) parse_.check_depth(++depth, operators[i]);
  }
  for (Sql::SortKeyContext* key : rule->sortKey()) {
    const bool descending = key->descending != nullptr;
    result.order.push_back(
        {expression(key->expression()), descending, key->nulls != nullptr ? word(key->nulls) == "FIRST" : descending});
  }
  if (Sql::LockingContext* locking = rule->locking()) {
    result.locking = {parse_.offset(locking),     locking->exclusive != nullptr,  parse_.names(locking->name()),
                      locking->noWait != nullptr, locking->skipLocked != nullptr, locking->keyStays != nullptr};
  }
  Sql::ExtentContext* extent = rule->extent();
  if (extent == nullptr) return result;
  if (Sql::LimitContext* limit = extent->limit(); limit != nullptr && limit->fetch != nullptr) {
    result.limit =
        limit->primary() != nullptr ? primary(limit->primary()) : make(Kind::number, parse_.offset(limit), "1");
  } else if (limit != nullptr && limit->value() != nullptr) {
    result.limit = value(limit->value());
  }
  if (extent->offset() != nullptr) result.skip = value(extent->offset()->value());
  return result;
}

Query TreeBuilder::intersection(Sql::IntersectionContext* rule) {
  const auto operands = rule->queryPrimary();
  const auto operators = rule->intersectOperator();
  Query result = query_primary(operands.front());
  for (std::size_t i = 0; i < operators.size(); ++i) {
    parse_.check_depth(i, operators[i]);
    result = combine(std::move(result), "INTERSECT", operators[i]->all != nullptr, query_primary(operands[i + 1]));
  }
  return result;
}

Query TreeBuilder::query_primary(Sql::QueryPrimaryContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (rule->select() != nullptr) return {offset, select(rule->select())};
  if (rule->query() != nullptr) return {offset, subquery(rule->query())};
  ValuesList values;
  for (Sql::RowContext* next : rule->row()) values.rows.push_back(row(next));
  return {offset, std::move(values)};
}

Select TreeBuilder::select(Sql::SelectContext* rule) {
  Select result{rule->distinct != nullptr};
  for (Sql::SelectItemContext* item : rule->selectItem()) {
    antlr4::ParserRuleContext* name = item->table != nullptr ? item->table : item->alias;
    result.items.push_back({parse_.offset(item), optional_expression(item->expression()),
                            optional_name(name != nullptr ? name : item->label())});
  }
  for (Sql::FromItemContext* item : rule->fromItem()) result.from.push_back(from_item(item));
  result.where = optional_expression(rule->where);
  for (Sql::ExpressionContext* group : rule->groups) result.groups.push_back(expression(group));
  result.having = optional_expression(rule->having);
  return result;
}

FromItem TreeBuilder::from_item(Sql::FromItemContext* rule) {
  FromItem result = table_primary(rule->tablePrimary());
  std::size_t depth = 0;
  for (Sql::JoinContext* join : rule->join()) {
    parse_.check_depth(++depth, join);
    const std::string type = join->joinType() != nullptr ? word(join->joinType()->getStart()) : "";
    FromItem joined{.offset = parse_.offset(join), .column_names = names(join->nameList())};
    joined.sides.push_back(std::move(result));
    joined.sides.push_back(table_primary(join->tablePrimary()));
    joined.join_type = type == "LEFT"    ? JoinType::left
                       : type == "RIGHT" ? JoinType::right
                       : type == "FULL"  ? JoinType::full
                                         : JoinType::inner;
    joined.natural = join->natural != nullptr;
    joined.condition = optional_expression(join->expression());
    result = std::move(joined);
  }
  return result;
}

FromItem TreeBuilder::table_primary(Sql::TablePrimaryContext* rule) {
  if (rule->fromItem() != nullptr) return from_item(rule->fromItem());
  return {parse_.offset(rule), optional_name(rule->table), rule->query() != nullptr ? subquery(rule->query()) : nullptr,
          optional_name(rule->alias), names(rule->nameList())};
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
  Expression result = value(rule->predicate()->value());
  if (rule->predicate()->comparison() != nullptr)
    result = comparison(std::move(result), rule->predicate()->comparison());
  for (Sql::IsTestContext* test : tests)
    result = negated_if(test->negated != nullptr, is_test(std::move(result), test));
  for (std::size_t left = rule->nots.size(); left > 0; --left) result = negated_if(true, std::move(result));
  return result;
}

Expression TreeBuilder::is_test(Expression operand, Sql::IsTestContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  const std::string what = word(rule->what);
  if (what == "NULL") return make(Kind::is_null, offset, "", std::move(operand));
  if (what == "DISTINCT") return make(Kind::is_distinct, offset, "", std::move(operand), value(rule->value()));
  return make(Kind::is_truth, offset, "", std::move(operand),
              make(what == "UNKNOWN" ? Kind::null : Kind::boolean, offset, what));
}

/// BETWEEN and CASE repeat an operand. Nested in each other they would grow exponentially, so the copying is bounded.
Expression TreeBuilder::copy_of(const Expression& operand) {
  constexpr std::size_t max_copied_nodes = 1'000'000;
  if ((copied_nodes_ += node_count(operand)) > max_copied_nodes) {
    throw Error(sqlstate::too_complex, "this expression is too large or too deeply nested").at(operand.offset);
  }
  return operand;
}

Expression TreeBuilder::comparison(Expression operand, Sql::ComparisonContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (auto* between = dynamic_cast<Sql::BetweenContext*>(rule)) {
    Expression low = compared(Comparison::greater_or_equal, offset, copy_of(operand), value(between->value(0)));
    Expression high = compared(Comparison::less_or_equal, offset, std::move(operand), value(between->value(1)));
    return negated_if(between->negated != nullptr, make(Kind::all_of, offset, "", std::move(low), std::move(high)));
  }
  if (auto* in = dynamic_cast<Sql::InContext*>(rule)) {
    Expression result =
        make(in->query() != nullptr ? Kind::any_subquery : Kind::in_list, offset, "", std::move(operand));
    if (in->query() != nullptr) result.query = subquery(in->query());
    for (Sql::FieldContext* item : in->field()) result.operands.push_back(field(item));
    return negated_if(in->negated != nullptr, std::move(result));
  }
  if (auto* like = dynamic_cast<Sql::LikeContext*>(rule)) {
    Expression escape = like->value(1) != nullptr ? value(like->value(1)) : make(Kind::string, offset, "\\");
    return negated_if(like->negated != nullptr, make(Kind::call, offset, ascii_lower(like->verb->getText()),
                                                     std::move(operand), value(like->value(0)), std::move(escape)));
  }
  return compare(std::move(operand), static_cast<Sql::CompareContext*>(rule));
}

Expression TreeBuilder::compare(Expression operand, Sql::CompareContext* rule) {
  const Comparison comparison = comparison_for(rule->sign->getText());
  if (rule->query() == nullptr)
    return compared(comparison, parse_.offset(rule), std::move(operand), value(rule->value()));
  // "x < ALL q" is "NOT (x >= ANY q)".
  const bool all = word(rule->quantifier) == "ALL";
  Expression any = make(Kind::any_subquery, parse_.offset(rule), "", std::move(operand));
  any.query = subquery(rule->query());
  any.comparison = all ? negated(comparison) : comparison;
  return negated_if(all, std::move(any));
}

Expression TreeBuilder::value(Sql::ValueContext* rule, std::size_t depth) {
  const auto casts = rule->typeName();
  parse_.check_depth(depth + casts.size(), rule);
  if (rule->sign == nullptr) {
    Expression result = primary(rule->primary());
    for (Sql::TypeNameContext* cast : casts) result = converted(type(cast), std::move(result));
    return result;
  }
  Expression result{Kind::call, parse_.offset(rule->sign), rule->sign->getText()};
  for (Sql::ValueContext* operand : rule->value()) result.operands.push_back(value(operand, depth + 1));
  if (rule->time != nullptr) {
    if (word(rule->time) != "TIME")
      throw Error(sqlstate::syntax_error, "AT must be followed by TIME ZONE").at(result.offset);
    return make(Kind::call, result.offset, "timezone", std::move(result.operands[1]), std::move(result.operands[0]));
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
  if (token->getType() == Sql::STRING)
    return {Kind::string, offset, blame(offset, [&] { return text_value(token->getText()); })};
  return {word(token) == "NULL" ? Kind::null : Kind::boolean, offset, word(token)};
}

Expression TreeBuilder::primary(Sql::PrimaryContext* rule) {
  const TextOffset offset = parse_.offset(rule);
  if (auto* plain = dynamic_cast<Sql::LiteralValueContext*>(rule)) return literal(plain->literal());
  if (auto* column = dynamic_cast<Sql::ColumnContext*>(rule)) {
    const std::string first = parse_.name(column->name()).text;
    if (column->label() == nullptr) return {Kind::column, offset, first};
    return {.kind = Kind::column, .offset = offset, .text = parse_.name(column->label()).text, .qualifier = first};
  }
  if (dynamic_cast<Sql::ParameterContext*>(rule) != nullptr)
    return {Kind::parameter, offset, rule->getText().substr(1)};
  if (auto* function = dynamic_cast<Sql::CallContext*>(rule)) return call(function);
  if (auto* cases = dynamic_cast<Sql::ChoiceContext*>(rule)) return choice(cases);
  if (auto* cast = dynamic_cast<Sql::CastContext*>(rule))
    return converted(type(cast->typeName()), expression(cast->expression()));
  if (auto* test = dynamic_cast<Sql::ExistsContext*>(rule))
    return {Kind::exists, offset, "", {}, subquery(test->query())};
  if (auto* inner = dynamic_cast<Sql::SubqueryContext*>(rule))
    return {Kind::subquery, offset, "", {}, subquery(inner->query())};
  if (auto* typed = dynamic_cast<Sql::TypedLiteralContext*>(rule)) {
    const Type named = type(typed->typeName());
    return converted(typed->typeName()->sizes.empty() ? named.unlimited() : named,
                     {Kind::string, offset, string(typed->STRING())});
  }
  if (auto* interval = dynamic_cast<Sql::IntervalLiteralContext*>(rule)) {
    const std::string text =
        blame(offset, [&] { return counted_interval(string(interval->STRING()), word(interval->unit)); });
    return converted({TypeId::interval}, {Kind::string, offset, text});
  }
  if (auto* overlay = dynamic_cast<Sql::OverlayContext*>(rule)) {
    Expression result{Kind::call, offset, "overlay"};
    for (Sql::ValueContext* operand : overlay->value()) result.operands.push_back(value(operand));
    return result;
  }
  if (auto* position = dynamic_cast<Sql::PositionContext*>(rule)) {
    return make(Kind::call, offset, "position", value(position->value(0)), value(position->value(1)));
  }
  if (auto* bracketed = dynamic_cast<Sql::BracketedContext*>(rule)) {
    Expression result{Kind::row, offset};
    for (Sql::ExpressionContext* part : bracketed->expression()) result.operands.push_back(expression(part));
    return result.operands.size() == 1 ? std::move(result.operands.front()) : std::move(result);
  }
  Expression clock{Kind::call, offset, ascii_lower(rule->getStart()->getText())};
  if (auto* digits = static_cast<Sql::ClockContext*>(rule)->NUMBER())
    clock.operands.push_back({Kind::number, offset, digits->getText()});
  return clock;
}

Expression TreeBuilder::choice(Sql::ChoiceContext* rule) {
  Expression result{Kind::choice, parse_.offset(rule)};
  const std::optional<Expression> subject = optional_expression(rule->subject);
  for (Sql::ExpressionContext* branch : rule->branches) {
    Expression next = expression(branch);
    const bool is_test = subject && result.operands.size() % 2 == 0;
    result.operands.push_back(
        is_test ? compared(Comparison::equal, parse_.offset(branch), copy_of(*subject), std::move(next))
                : std::move(next));
  }
  result.operands.push_back(optional_expression(rule->otherwise).value_or(Expression{Kind::null, result.offset}));
  return result;
}

/// Also turns the keyword forms of EXTRACT, SUBSTRING and TRIM into plain calls.
Expression TreeBuilder::call(Sql::CallContext* rule) {
  Expression result{Kind::call, parse_.offset(rule), parse_.name(rule->getStart()).text};
  result.distinct = rule->distinct != nullptr;
  std::vector<Expression>& operands = result.operands;
  for (Sql::ExpressionContext* argument : rule->arguments) operands.push_back(expression(argument));
  const std::string& name = result.text;
  const bool misused = (rule->star != nullptr) != (name == "count" && operands.empty()) ||
                       (rule->side != nullptr && name != "trim") || (rule->length != nullptr && name != "substring") ||
                       (rule->from != nullptr && name != "substring" && name != "trim" && name != "extract");
  if (misused) throw Error(sqlstate::syntax_error, "{} cannot be called in this form", name).at(result.offset);

  if (name == "extract" && operands.size() == 1 && operands.front().kind == Kind::column)
    operands.front().kind = Kind::string;
  if (rule->from != nullptr)
    operands.insert(name == "trim" ? operands.begin() : operands.end(), expression(rule->from));
  if (rule->length != nullptr && rule->from == nullptr) operands.push_back({Kind::number, result.offset, "1"});
  if (rule->length != nullptr) operands.push_back(expression(rule->length));
  if (name == "trim")
    result.text = word(rule->side) == "LEADING" ? "ltrim" : word(rule->side) == "TRAILING" ? "rtrim" : "btrim";
  return result;
}

}  // namespace preci::relational
