#include "query/plan/call_forms.h"

#include <algorithm>
#include <numbers>

#include "base/support/error.h"
#include "base/values/json.h"
#include "query/functions/functions.h"
#include "query/plan/arrays.h"
#include "query/plan/padding.h"

namespace preci::query {
namespace {

constexpr Type text_type{TypeId::text};

Expr text(std::string value) {
  return constant(Value(std::move(value)), text_type);
}

Expr as_text(const Expr& operand) {
  return cast(operand, text_type, CastMode::assignment);
}

/// The functions that see the padding of a char.
constexpr std::string_view padding_seers[] = {"like", "ilike", "similar", "~", "~*", "!~", "!~*", "octet_length"};

template <bool counts_nulls>
Expr count_nulls(const Exprs& operands) {
  Expr total;
  for (const Expr& operand : operands) {
    const Expr test = counts_nulls ? is_null(operand) : negation(is_null(operand));
    const Expr one = cast(test, {TypeId::integer}, CastMode::explicit_cast);
    total = total ? call("+", {total, one}) : one;
  }
  return total;
}

/// As a result would show it, which for a truth value is not what a cast gives.
Expr as_shown(const Expr& operand) {
  return operand->type.id == TypeId::boolean
             ? call("left", {as_text(operand), constant(Value(std::int64_t{1}), {TypeId::integer})})
             : as_text(with_padding(operand));
}

Exprs all_as_shown(Exprs operands) {
  std::ranges::transform(operands, operands.begin(), as_shown);
  return operands;
}

/// The type in which `=` takes its first operand, which is that of NULLIF.
Type compared_type(Type first, Type second) {
  if (first.id == TypeId::unknown) first = second.id == TypeId::unknown ? text_type : second.unlimited();
  if (first.family() == Family::text) {
    const Type common = *common_type(first, second);
    if (common.id != TypeId::character) return text_type;
    return first.id == TypeId::character && first.size > 0 ? first : padded_type;
  }
  const bool is_exact = first.family() == Family::number && first.id < TypeId::real;
  if (!is_exact || second.family() != Family::number || second.id < TypeId::numeric) return first;
  return {second.id == TypeId::numeric ? TypeId::numeric : TypeId::double_precision};
}

Expr null_if(const Exprs& operands) {
  const Expr is_same = compare(Comparison::equal, operands[0], operands[1]);
  const Type type = compared_type(operands[0]->type, operands[1]->type);
  return choice({is_same}, {constant({}, type), cast(operands[0], type, CastMode::assignment)});
}

/// For a form that uses its operands more than once.
template <Expr (*build)(const Exprs&)>
Expr once_each(const Exprs& operands) {
  return evaluating_once(operands, [](const Exprs& values) { return build(values); });
}

/// The first operand that is not NULL and that no later one beats.
template <Comparison beats>
Expr extreme(const Exprs& written) {
  Exprs operands = written;
  unify_results(operands, beats == Comparison::greater ? "GREATEST" : "LEAST");
  Exprs conditions;
  for (auto candidate = operands.begin(); candidate + 1 != operands.end(); ++candidate) {
    Exprs beaten{is_null(*candidate)};
    for (auto later = candidate + 1; later != operands.end(); ++later) {
      beaten.push_back(coalesce({compare(beats, *later, *candidate), truth(false)}));
    }
    conditions.push_back(negation(any_of(beaten)));
  }
  return choice(conditions, operands);
}

Expr concatenate_all(const Exprs& operands) {
  const Expr empty = text("");
  Expr result = empty;
  for (const Expr& operand : operands) result = call("||", {result, coalesce({as_shown(operand), empty})});
  return result;
}

/// Anything may be joined to text.
Expr concatenate(const Exprs& operands) {
  const auto is_text = [](const Expr& operand) { return operand->type.is_text(); };
  const auto may_be_bytes = [](const Expr& operand) {
    return operand->type.id == TypeId::bytea || operand->type.id == TypeId::unknown;
  };
  return call("||", std::ranges::any_of(operands, is_text) && !std::ranges::all_of(operands, may_be_bytes)
                        ? Exprs{as_text(operands[0]), as_text(operands[1])}
                        : operands);
}

Expr quoted(const Exprs& operands) {
  return call("quote_literal", {as_text(operands[0])});
}

Expr make_interval(const Exprs& given) {
  Exprs operands = given;
  operands.resize(7, constant(Value(std::int64_t{0}), {TypeId::integer}));
  return call("make_interval", operands);
}

Expr json_text(const Expr& operand) {
  static const Function quoting{.name = "to_json", .kernel = lifted<json_string>};
  const Type type = operand->type;
  if (type.is_array() || type.family() == Family::time)
    throw Error(sqlstate::not_supported, "a value of type {} in JSON is not supported", type.name());
  const bool is_bare =
      type.is_integer() || type.id == TypeId::numeric || type.id == TypeId::boolean || type.id == TypeId::json;
  const Expr shown = as_text(with_padding(operand));
  const Expr in_quotes = call(quoting, {shown}, text_type);
  if (type.representation() != Representation::floating) return is_bare ? shown : in_quotes;
  return choice({call("~", {shown, text("[0-9]")})}, {shown, in_quotes});
}

void quote_json_names(std::span<const Column> arguments, Column& result) {
  if (arguments[0].has_nulls()) throw Error(sqlstate::invalid_parameter, "a name in a JSON object cannot be NULL");
  lifted<json_string>(arguments, result);
}

Expr json_name(const Expr& operand) {
  static const Function quoting{.name = "json name", .kernel = quote_json_names, .takes_nulls = true};
  if (operand->type.is_array() || operand->type.id == TypeId::json)
    throw Error(sqlstate::invalid_parameter, "a name in a JSON object cannot be of type {}", operand->type.name());
  if (operand->type.family() == Family::time) return json_text(operand);  // Which refuses it.
  return call(quoting, {as_text(with_padding(operand))}, text_type);
}

std::string_view same_text(std::string_view text) {
  return text;
}

Expr json_object(const Exprs& operands) {
  static const Function marking{.name = "json", .kernel = lifted<same_text>};
  if (operands.size() % 2 != 0)
    throw Error(sqlstate::invalid_parameter, "json_build_object takes names and values in pairs");
  Expr object = text("{");
  for (std::size_t i = 0; i < operands.size(); i += 2) {
    for (const Expr& part : {text(i > 0 ? ", " : ""), json_name(operands[i]), text(" : "),
                             coalesce({json_text(operands[i + 1]), text("null")})})
      object = call("||", {object, part});
  }
  return call(marking, {call("||", {object, text("}")})}, {TypeId::json});
}

/// Functions that are made of other expressions, because they take any type or treat NULL in their own way.
struct SpecialForm {
  std::string_view name;
  std::size_t least_operands;
  std::size_t most_operands;
  Expr (*build)(const Exprs&);
};

constexpr SpecialForm forms[] = {
    {"coalesce", 1, SIZE_MAX, [](const Exprs& operands) { return coalesce(operands); }},
    {"date", 1, 1, [](const Exprs& operands) { return cast(operands[0], {TypeId::date}, CastMode::explicit_cast); }},
    {"nullif", 2, 2, once_each<null_if>},
    {"num_nulls", 1, 100, count_nulls<true>},
    {"num_nonnulls", 1, 100, count_nulls<false>},
    {"greatest", 1, 100, once_each<extreme<Comparison::greater>>},
    {"least", 1, 100, once_each<extreme<Comparison::less>>},
    {"concat", 1, 100, concatenate_all},
    {"||", 2, 2, concatenate},
    {"position", 2, 2, [](const Exprs& operands) { return call("strpos", {operands[1], operands[0]}); }},
    {"concat_ws", 2, max_arguments, [](const Exprs& operands) { return call("concat_ws", all_as_shown(operands)); }},
    {"format", 1, max_arguments, [](const Exprs& operands) { return call("format", all_as_shown(operands)); }},
    {"quote_literal", 1, 1, quoted},
    {"quote_nullable", 1, 1, [](const Exprs& operands) { return coalesce({quoted(operands), text("NULL")}); }},
    {"json_build_object", 0, max_arguments, once_each<json_object>},
    {"make_interval", 0, 7, make_interval},
    {"version", 0, 0, [](const Exprs&) { return text("PostgreSQL 15.0 (PRECI " PRECI_VERSION ")"); }},
    {"pi", 0, 0, [](const Exprs&) { return constant(Value(std::numbers::pi), {TypeId::double_precision}); }},
    {"pg_typeof", 1, 1, [](const Exprs& operands) { return text(operands[0]->type.unlimited().name()); }},
};

struct Clock {
  std::string_view name;
  TypeId type;
};

constexpr Clock clocks[] = {{"now", TypeId::timestamp_with_zone},
                            {"transaction_timestamp", TypeId::timestamp_with_zone},
                            {"current_timestamp", TypeId::timestamp_with_zone},
                            {"localtimestamp", TypeId::timestamp},
                            {"localtime", TypeId::time},
                            {"current_date", TypeId::date}};

Expr clock_reading(Type type) {
  return cast(call("now", {}), type, CastMode::explicit_cast);
}

/// The type of CURRENT_TIMESTAMP(digits) and the like.
Type with_fraction(TypeId id, const Expr& digits) {
  if (!digits->type.is_integer()) throw Error(sqlstate::syntax_error, "a precision must be a whole number");
  return {id, static_cast<std::uint32_t>(std::clamp<std::int64_t>(digits->constant.integer(), 0, 6) + 1)};
}

}  // namespace

Expr bind_call(const std::string& name, const Exprs& operands) {
  if (const Clock* clock = std::ranges::find(clocks, name, &Clock::name); clock != std::end(clocks)) {
    if (operands.empty()) return clock_reading({clock->type});

    const bool takes_digits = name == "current_timestamp" || name.starts_with("localtime");
    if (takes_digits && operands.size() == 1 && operands[0]->kind == Expression::Kind::constant &&
        !operands[0]->constant.is_null())
      return clock_reading(with_fraction(clock->type, operands[0]));
  }
  if (std::ranges::count(padding_seers, name) > 0 && !operands.empty()) {
    Exprs padded = operands;
    padded.front() = with_padding(operands.front());
    return call(name, padded);
  }
  if (Expr on_arrays = array_call(name, operands)) return on_arrays;
  if (name == "age" && operands.size() == 1) return call(name, {clock_reading({TypeId::date}), operands[0]});
  const SpecialForm* form = std::ranges::find(forms, name, &SpecialForm::name);
  const bool fits =
      form != std::end(forms) && operands.size() >= form->least_operands && operands.size() <= form->most_operands;
  return fits ? form->build(operands) : call(name, operands);
}

}  // namespace preci::query
