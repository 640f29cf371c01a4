#include "query/plan/arrays.h"

#include <algorithm>

#include "base/support/error.h"
#include "base/support/text.h"
#include "base/values/array.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"
#include "query/plan/padding.h"
#include "query/plan/plan.h"

namespace preci::query {
namespace {

constexpr Type subscript_type{TypeId::integer};
constexpr Type string_type{TypeId::text};

Value whole(std::int64_t value) {
  return Value(value);
}

/// The kernel that applies a function to each row, NULL or not.
template <Value (*scalar)(const Row&)>
void by_rows(std::span<const Column> arguments, Column& result) {
  Row values(arguments.size());
  for (std::size_t row = 0; row < arguments.front().size(); ++row) {
    for (std::size_t i = 0; i < arguments.size(); ++i) values[i] = arguments[i].value(row);
    result.append(scalar(values));
  }
}

template <Value (*scalar)(const Row&)>
Expr apply(const char* name, Exprs arguments, Type result) {
  static const Function function{.name = name, .kernel = by_rows<scalar>, .takes_nulls = true};
  return call(function, std::move(arguments), result);
}

/// None for NULL.
Row elements_of(const Value& array) {
  return array.is_null() ? Row() : array_elements(array.text());
}

Expr lower_subscript(const Expr& array) {
  return constant(first_subscript(array->type));
}

Expr as(const Expr& operand, Type type) {
  return cast(operand, type, CastMode::assignment);
}

// In these the second argument is the array's first subscript.

Value element_at(const Row& given) {
  const Row elements = elements_of(given[0]);
  if (given[2].is_null() || given[2].integer() < given[1].integer()) return {};
  const std::int64_t place = given[2].integer() - given[1].integer();
  return place < std::ssize(elements) ? elements[place] : Value();
}

Value upper_bound(const Row& given) {
  const std::int64_t count = std::ssize(elements_of(given[0]));
  return count > 0 && given[2] == whole(1) ? whole(given[1].integer() + count - 1) : Value();
}

Value lower_bound(const Row& given) {
  return upper_bound(given).is_null() ? Value() : given[1];
}

Value all_subscripts(const Row& given) {
  Row list = given[2] == whole(1) ? elements_of(given[0]) : Row();
  for (std::int64_t i = 0; i < std::ssize(list); ++i) list[i] = whole(given[1].integer() + i);
  return make_array(list);
}

Value first_position(const Row& given) {
  const Row elements = elements_of(given[0]);
  const auto found = std::ranges::find(elements, given[2]);
  return found == elements.end() ? Value() : whole(given[1].integer() + (found - elements.begin()));
}

Value gathered(const Row& given) {
  return make_array(given);
}

Value element_count(const Row& given) {
  return given[0].is_null() ? Value() : whole(std::ssize(elements_of(given[0])));
}

Value without(const Row& given) {
  Row elements = elements_of(given[0]);
  std::erase(elements, given[1]);
  return given[0].is_null() ? Value() : make_array(elements);
}

Value concatenated(const Row& given) {
  Row elements = elements_of(given[0]);
  std::ranges::move(elements_of(given[1]), std::back_inserter(elements));
  return given[0].is_null() && given[1].is_null() ? Value() : make_array(elements);
}

Value joined_text(const Row& given) {
  if (given[0].is_null() || given[1].is_null()) return {};
  std::string result;
  bool is_first = true;
  for (const Value& element : elements_of(given[0])) {
    const Value& shown = element.is_null() ? given[2] : element;
    if (shown.is_null()) continue;
    if (!std::exchange(is_first, false)) result += given[1].text();
    check_text_size(result.append(shown.text()).size());
  }
  return Value(result);
}

Value split_text(const Row& given) {
  if (given[0].is_null()) return {};
  Row pieces;
  std::size_t bytes = 0;
  for (std::string_view rest = given[0].text(); !rest.empty();) {
    const std::size_t gap = given[1].is_null() ? 0 : given[1].text().size();
    const std::size_t end = given[1].is_null() ? byte_offset(rest, 1)
                            : gap == 0         ? rest.npos
                                               : rest.find(given[1].text());
    pieces.emplace_back(rest.substr(0, end));
    check_text_size(bytes += sizeof(Value));
    if (gap > 0 && end != rest.npos && end + gap == rest.size()) pieces.emplace_back(std::string());
    rest = end == rest.npos ? "" : rest.substr(end + gap);
  }
  return make_array(pieces);
}

Value key_of(const Row& given) {
  return given[0].is_null() ? Value() : Value(array_key(given[0].text()));
}

Value all_entries(const Row& given) {
  Row list = elements_of(given[0]);
  for (std::size_t i = 0; i < list.size(); ++i)
    list[i] = Value(fmt::format("({},{})", list[i].is_null() ? "" : std::to_string(list[i].integer()), i + 1));
  return make_array(list);
}

template <bool is_second>
Value field_of(const Row& given) {
  if (given[0].is_null()) return {};
  const std::string& entry = given[0].text();
  const std::size_t start = is_second ? entry.find(',') + 1 : 1;
  const std::string digits = entry.substr(start, entry.find_first_of(",)", start) - start);
  return digits.empty() ? Value() : whole(std::stoll(digits));
}

/// An array and a value to seek in it, made to be of one type.
Exprs with_sought(const Exprs& operands, std::string_view construct) {
  const Expr array = require_array(operands[0], construct);
  Exprs both{constant({}, array->type.element()), operands[1]};
  const Type type = unify(both, construct);
  const bool is_held_alike = type.representation() == Representation::integer && type.is_integer();
  return {is_held_alike ? array : as(array, type.array()), both[1]};
}

/// The elements as a result would show them, which for a truth value or a char(n) is not what a cast gives.
Value shown_elements(const Row& given) {
  const Type type{static_cast<TypeId>(given[1].integer()), static_cast<std::uint32_t>(given[2].integer())};
  Row elements = elements_of(given[0]);
  for (Value& element : elements) {
    if (!element.is_null()) element = Value(format_value(element, type));
  }
  return given[0].is_null() ? Value() : make_array(elements);
}

Expr shown_array(const Expr& array, Type result) {
  const Type element = array->type.element();
  return apply<shown_elements>(
      "shown", {array, constant(static_cast<std::int64_t>(element.id)), constant(element.size)}, result);
}

Expr as_shown_texts(const Expr& array) {
  const Type element = array->type.element();
  if (element.id != TypeId::boolean && element.id != TypeId::character) return as(array, string_type.array());
  return shown_array(array, string_type.array());
}

Expr concatenation(Exprs operands) {
  for (Expr& side : operands) {
    if (!side->type.is_array() && side->type.id != TypeId::unknown) side = array_of({side});
  }
  Exprs given = operands;
  const Type type = unify(operands, "||");
  // Chars of several lengths each keep their own padding.
  if (type.is_array() && type.element().id == TypeId::character && type.size == 0) {
    for (Expr& side : given)
      side = shown_array(side->type.is_array() ? side : as(side, string_type.array()), padded_type.array());
    return apply<concatenated>("array_cat", given, padded_type.array());
  }
  return apply<concatenated>(
      "array_cat", operands,
      require_array(operands[0], "||")->type.id == TypeId::int2vector ? type.element().array() : type);
}

Expr appending(const Exprs& operands) {
  const Type array = operands[0]->type;
  const bool takes_element_type = array.is_array() && operands[1]->type.id == TypeId::unknown;
  return concatenation(
      {operands[0], array_of({takes_element_type ? as(operands[1], array.element().unlimited()) : operands[1]})});
}

struct ArrayFunction {
  std::string_view name;
  std::size_t operands;
  Expr (*build)(const Exprs&);
};

Expr joining(const Exprs& operands) {
  const Expr filler = operands.size() > 2 ? as(operands[2], string_type) : constant({}, string_type);
  const Expr array = as_shown_texts(require_array(operands[0], "array_to_string"));
  return apply<joined_text>("array_to_string", {array, as(operands[1], string_type), filler}, string_type);
}

template <Value (*bound)(const Row&)>
Expr bounding(const char* name, const Exprs& operands, bool counts_from_one = false) {
  const Expr array = require_array(operands[0], name);
  return apply<bound>(name,
                      {array, counts_from_one ? constant(1) : lower_subscript(array), as(operands[1], subscript_type)},
                      subscript_type);
}

constexpr ArrayFunction array_functions[] = {
    {"array_upper", 2, [](const Exprs& given) { return bounding<upper_bound>("array_upper", given); }},
    {"array_lower", 2, [](const Exprs& given) { return bounding<lower_bound>("array_lower", given); }},
    {"array_length", 2, [](const Exprs& given) { return bounding<upper_bound>("array_upper", given, true); }},
    {"cardinality", 1,
     [](const Exprs& given) {
       return apply<element_count>("cardinality", {require_array(given[0], "cardinality")}, subscript_type);
     }},
    {"array_position", 2,
     [](const Exprs& given) {
       const Exprs both = with_sought(given, "array_position");
       return apply<first_position>("array_position", {both[0], lower_subscript(both[0]), both[1]}, subscript_type);
     }},
    {"array_remove", 2,
     [](const Exprs& given) {
       const Exprs both = with_sought(given, "array_remove");
       return apply<without>("array_remove", both, both[1]->type.array());
     }},
    {"array_cat", 2, [](const Exprs& given) { return concatenation(given); }},
    {"array_append", 2, appending},
    {"array_to_string", 2, joining},
    {"array_to_string", 3, joining},
    {"string_to_array", 2,
     [](const Exprs& given) {
       return apply<split_text>("string_to_array", {as(given[0], string_type), as(given[1], string_type)},
                                string_type.array());
     }},
};

}  // namespace

Expr array_of(Exprs elements) {
  if (elements.empty()) return constant(Value(std::string("{}")), {});
  const Type type = unify_results(elements, "ARRAY").array();
  return apply<gathered>("array", std::move(elements), type);
}

Expr array_subquery(const PlanPointer& plan) {
  if (plan->columns.size() != 1) throw Error(sqlstate::syntax_error, "the subquery of ARRAY must have one column");
  return assemble({.kind = Expression::Kind::array_subquery,
                   .type = plan->columns.front().type.array(),
                   .subquery = plan,
                   .outer_columns = plan->outer_columns});
}

Expr require_array(const Expr& operand, std::string_view construct) {
  if (operand->type.is_array()) return operand;
  throw Error(sqlstate::type_mismatch, "{} needs an array, not {}", construct, operand->type.unlimited().name());
}

Expr subscript(const Expr& array, const Expr& index) {
  const Type element = require_array(array, "a subscript")->type.element();
  return apply<element_at>("subscript", {array, lower_subscript(array), as(index, subscript_type)}, element);
}

// An array that is known becomes a list, which an index can serve.
Expr any_element(Comparison comparison, const Expr& operand, const Expr& given) {
  const Expr typed = given->type.id == TypeId::unknown ? as(given, operand->type.unlimited().array()) : given;
  const Expr array = references({require_array(typed, "ANY or ALL")}).empty() ? peek(typed) : typed;
  const Type element = array->type.element();
  const Expr unknown = compare(comparison, operand, constant({}, element));
  if (array->kind != Expression::Kind::constant)
    return choice({is_null(array)}, {unknown, any_subquery(comparison, {operand}, unnest({array}))});
  if (array->constant.is_null()) return unknown;
  Exprs items;
  for (Value& item : array_elements(array->constant.text())) items.push_back(constant(std::move(item), element));
  if (comparison == Comparison::equal) return in_list(operand, items);
  for (Expr& item : items) item = compare(comparison, operand, item);
  return any_of(items);
}

Expr comparable_array(const Expr& array) {
  return apply<key_of>("array key", {array}, {TypeId::bytea});
}

Expr subscripts_of(const Expr& array, const Expr& dimension) {
  return apply<all_subscripts>(
      "subscripts",
      {require_array(array, "generate_subscripts"), lower_subscript(array), as(dimension, subscript_type)},
      subscript_type.array());
}

Expr entries_of(const Expr& array) {
  if (!require_array(array, "_pg_expandarray")->type.element().is_integer())
    throw Error(sqlstate::not_supported, "_pg_expandarray is supported only for an array of integers");
  return apply<all_entries>("entries", {array}, Type{TypeId::record}.array());
}

Expr entry_field(const Expr& entry, std::string_view field) {
  if (entry->type.id != TypeId::record) throw Error(sqlstate::not_supported, "a field of a row is not supported");
  if (field == "x") return apply<field_of<false>>("x", {entry}, {TypeId::bigint});
  if (field == "n") return apply<field_of<true>>("n", {entry}, subscript_type);
  throw Error(sqlstate::unknown_column, "an entry of an array has the fields x and n, and no \"{}\"", field);
}

Expr array_call(std::string_view name, const Exprs& operands) {
  if (name == "||" && std::ranges::any_of(operands, [](const Expr& side) { return side->type.is_array(); }))
    return concatenation(operands);
  for (const ArrayFunction& function : array_functions) {
    if (function.name == name && function.operands == operands.size()) return function.build(operands);
  }
  return nullptr;
}

}  // namespace preci::query
