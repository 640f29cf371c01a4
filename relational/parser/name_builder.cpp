// The part of TreeBuilder that reads names, types and other small things.

#include <charconv>

#include "base/numbers/decimal.h"
#include "base/support/text.h"
#include "base/time/interval.h"
#include "query/plan/padding.h"
#include "relational/parser/tree_builder.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

Type named_type(const std::string& name, const std::vector<std::uint32_t>& sizes) {
  if (const auto type = Type::named(name, sizes)) return *type;
  constexpr std::string_view unsupported[] = {"bit",       "bit varying", "box",     "cidr",
                                              "circle",    "daterange",   "inet",    "int4range",
                                              "int8range", "json",        "jsonb",   "line",
                                              "macaddr",   "money",       "name",    "numrange",
                                              "oid",       "point",       "polygon", "time with time zone",
                                              "timetz",    "tsquery",     "tsrange", "tstzrange",
                                              "tsvector",  "varbit",      "xml"};
  if (std::ranges::count(unsupported, name) > 0) throw Error(sqlstate::not_supported, "type {} is not supported", name);
  const std::vector<std::string> known{"boolean",     "smallint", "integer",  "bigint", "numeric", "decimal",
                                       "real",        "char",     "varchar",  "text",   "date",    "timestamp",
                                       "timestamptz", "time",     "interval", "bytea",  "uuid"};
  throw Error(sqlstate::unknown_object, "type \"{}\" does not exist", abbreviate(name)).hint(suggest(name, known));
}

/// The types that only a cast can name.
constexpr std::pair<std::string_view, TypeId> cast_only_types[] = {
    {"oid", TypeId::bigint},           {"name", TypeId::text},
    {"\"char\"", TypeId::text},        {"int2vector", TypeId::int2vector},
    {"regclass", TypeId::object_name}, {"regtype", TypeId::object_name},
    {"regproc", TypeId::object_name},  {"regnamespace", TypeId::object_name},
    {"regrole", TypeId::object_name}};

/// INTERVAL '3' MONTH. Only seconds keep a fraction.
std::string counted_interval(const std::string& count, const std::string& unit) {
  const auto number = Decimal::parse(trim(count));
  if (!number) throw Error(sqlstate::not_supported, "a unit after an interval is supported only with a plain number");
  const std::string written = fmt::format("{} {}", number->to_string(), unit);
  if (unit == "SECOND") return written;
  const Decimal whole(Interval::parse(written).span() / Interval::parse("1 " + unit).span());
  return fmt::format("{} {}", whole.to_string(), unit);
}

/// In lower case, without its schema.
std::string bare_name(Sql::CastTypeContext* rule) {
  if (rule->QUOTED_NAME() == nullptr) return ascii_lower(rule->typeName()->words.front()->getText());
  const std::string quoted = rule->QUOTED_NAME()->getText();
  return quoted == "\"char\"" ? quoted : unquote(quoted);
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

Type TreeBuilder::type(Sql::TypeNameContext* rule) const {
  if (rule->intervalFields() != nullptr) {
    throw Error(sqlstate::not_supported, "an interval with a unit is supported only for a quoted number")
        .hint("Use a plain interval, and multiply it or apply date_trunc.")
        .at(parse_.offset(rule));
  }
  if (rule->space != nullptr && word(rule->space) != "PG_CATALOG")
    throw Error(sqlstate::unknown_object, "type \"{}\" does not exist", abbreviate(rule->getText()))
        .at(parse_.offset(rule));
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

QualifiedName TreeBuilder::table_name(Sql::TableNameContext* rule) const {
  const Name first = parse_.name(rule->name());
  if (rule->label() == nullptr) return {first};
  return {{parse_.name(rule->label()).text, first.offset}, first.text};
}

std::vector<QualifiedName> TreeBuilder::table_names(const std::vector<Sql::TableNameContext*>& rules) const {
  std::vector<QualifiedName> names;
  for (Sql::TableNameContext* rule : rules) names.push_back(table_name(rule));
  return names;
}

std::pair<QualifiedName, Name> TreeBuilder::column_name(Sql::ColumnNameContext* rule) const {
  const Name first = parse_.name(rule->name());
  const std::vector<Name> rest = parse_.names(rule->label());
  if (rest.empty()) return {{{"", first.offset}}, first};
  return {rest.size() == 1 ? QualifiedName{first} : QualifiedName{{rest[0].text, first.offset}, first.text},
          rest.back()};
}

std::string TreeBuilder::function_name(Sql::TableNameContext* rule) const {
  const QualifiedName name = table_name(rule);
  if (name.space.empty() || schema::is_system_space(name.space)) return name.text;
  throw Error(sqlstate::unknown_function, "function {} does not exist", name.written()).at(name.offset);
}

schema::Timing TreeBuilder::timing(const std::vector<Sql::TimingContext*>& rules) const {
  schema::Timing result = schema::Timing::immediate;
  for (Sql::TimingContext* rule : rules) {
    if (word(rule->when) == "DEFERRED") result = schema::Timing::initially_deferred;
    if (rule->when == nullptr && rule->never == nullptr) result = std::max(result, schema::Timing::deferrable);
  }
  const auto never = std::ranges::find_if(rules, [](Sql::TimingContext* rule) { return rule->never != nullptr; });
  if (never == rules.end() || result == schema::Timing::immediate) return result;
  throw Error(sqlstate::syntax_error, "a constraint that may be deferred cannot be NOT DEFERRABLE")
      .at(parse_.offset(*never));
}

std::int64_t TreeBuilder::integer(Sql::SignedNumberContext* rule) const {
  return blame(parse_.offset(rule), [&] { return cast(Value(rule->getText()), {}, {TypeId::bigint}).integer(); });
}

std::string TreeBuilder::text(antlr4::ParserRuleContext* rule) {
  return rule->getStart()->getInputStream()->getText(
      antlr4::misc::Interval(rule->getStart()->getStartIndex(), rule->getStop()->getStopIndex()));
}

Type TreeBuilder::type(Sql::CastTypeContext* rule) const {
  return blame(parse_.offset(rule), [&] {
    const std::string name = bare_name(rule);
    const auto* special = std::ranges::find(cast_only_types, name, &std::pair<std::string_view, TypeId>::first);
    if (name == "bpchar" && (rule->typeName() == nullptr || rule->typeName()->sizes.empty()))
      return rule->array != nullptr ? Type{TypeId::character}.array() : query::padded_type;
    const Type element = special != std::end(cast_only_types) ? Type{special->second}
                         : rule->typeName() != nullptr        ? type(rule->typeName())
                                                              : named_type(name, {});
    return rule->array != nullptr ? element.array() : element;
  });
}

Expression TreeBuilder::interval_in(Sql::IntervalFieldsContext* fields, Expression count) const {
  if (fields->getStart() != fields->getStop()) {
    throw Error(sqlstate::not_supported, "an interval with a range of units, or a unit's precision, is not supported")
        .at(parse_.offset(fields));
  }
  count.text = blame(count.offset, [&] { return counted_interval(count.text, word(fields->getStart())); });
  Expression result{.kind = Kind::cast, .offset = count.offset, .type = {TypeId::interval}};
  result.operands.push_back(std::move(count));
  return result;
}

Expression TreeBuilder::converted(Sql::CastTypeContext* type_name, Expression operand) const {
  auto* fields = type_name->typeName() != nullptr ? type_name->typeName()->intervalFields() : nullptr;
  if (fields != nullptr && operand.kind == Kind::string && type_name->array == nullptr)
    return interval_in(fields, std::move(operand));
  const std::string name = bare_name(type_name);
  const bool is_catalogs = std::ranges::count(cast_only_types, name, &std::pair<std::string_view, TypeId>::first) > 0;
  Expression result{
      .kind = Kind::cast, .offset = operand.offset, .text = is_catalogs ? name : "", .type = type(type_name)};
  result.operands.push_back(std::move(operand));
  return result;
}

}  // namespace preci::relational
