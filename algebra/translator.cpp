#include "algebra/translator.h"

#include <algorithm>

#include "algebra/concatenation.h"
#include "base/text.h"

namespace preci::algebra {
namespace {

using query::Expr;
using query::Exprs;
using Kind = Expression::Kind;
using Columns = std::vector<std::size_t>;

Columns without_repeats(const Columns& columns) {
  Columns result;
  for (const std::size_t column : columns) {
    if (std::ranges::count(result, column) == 0) result.push_back(column);
  }
  return result;
}

Table projection(const Expression& expression, const Table& input) {
  const Columns columns = without_repeats(input.resolve(expression.kept));
  const query::PlanPointer plan = query::project(input.plan, input.values(columns));
  Table result{columns.size() == input.plan->columns.size() ? plan : query::distinct(plan),
               input.domains_within(columns)};
  // An attribute that has several names is headed by the one that was asked for.
  std::ranges::stable_partition(result.domains, [&](const Domain& domain) {
    return std::ranges::any_of(expression.kept,
                               [&](const AttributeName& asked) { return asked.name.text == domain.name; });
  });
  return result;
}

Table division(const Expression& expression, const Table& dividend, const Table& divisor) {
  const Columns kept = without_repeats(dividend.resolve(expression.kept));
  Exprs common = dividend.values(dividend.resolve(expression.left_domain));
  Exprs required = divisor.values(divisor.resolve(expression.right_domain));
  match_domains(common, required);
  Exprs used = dividend.values(kept);
  used.insert(used.end(), common.begin(), common.end());
  return {query::divide(query::project(dividend.plan, used), query::project(divisor.plan, required)),
          dividend.domains_within(kept)};
}

Table set_operation(Kind kind, const Table& left, const Table& right) {
  const std::string_view name = kind == Kind::set_union    ? "a union"
                                : kind == Kind::difference ? "a difference"
                                                           : "an intersection";
  if (left.plan->columns.size() != right.plan->columns.size()) {
    throw Error(sqlstate::type_mismatch, "{} needs relations of the same degree, not ({}) and ({})", name,
                base::join(left.headings(), ", "), base::join(right.headings(), ", "));
  }
  const auto operation = kind == Kind::set_union    ? query::SetOperator::union_all
                         : kind == Kind::difference ? query::SetOperator::except_all
                                                    : query::SetOperator::intersect_all;
  return {query::set_operation(operation, {left.plan, right.plan}, name, query::Repeats::remove), left.domains};
}

Exprs values_of(const std::vector<Term>& terms, const Table& table) {
  Exprs values;
  for (const Term& term : terms) {
    const Name& written = term.attribute.name;
    if (term.kind == Term::Kind::attribute) {
      std::ranges::move(table.values(table.resolve({term.attribute})), std::back_inserter(values));
    } else if (term.kind == Term::Kind::number) {
      const TypedValue number = blame(written.offset, [&] { return parse_number(written.text); });
      values.push_back(query::constant(number.value, number.type));
    } else if (term.kind == Term::Kind::boolean) {
      values.push_back(query::truth(written.text == "TRUE"));
    } else {
      values.push_back(query::constant(term.kind == Term::Kind::null ? Value() : Value(written.text), {}));
    }
  }
  return values;
}

/// `=` asks whether the values are among the relation's tuples, and `<>` whether they are not. A tuple with a missing
/// value matches nothing, and so is left out.
Expr compare_with_relation(Comparison comparison, Exprs left, const Table& relation) {
  Exprs right = query::columns(relation.plan->columns);
  match_domains(left, right);
  Exprs present;
  for (const Expr& field : right) present.push_back(query::negation(query::is_null(field)));
  const query::PlanPointer tuples = query::project(query::filter(relation.plan, query::all_of(present)), right);
  if (comparison != Comparison::not_equal) return query::any_subquery(comparison, std::move(left), tuples);
  return query::negation(query::any_subquery(Comparison::equal, std::move(left), tuples));
}

}  // namespace

std::string Translator::original_name(const Name& name) const {
  const auto second = definitions_.second_names.find(name.text);
  const Name first{second == definitions_.second_names.end() ? name.text : second->second, name.offset};
  if (definitions_.variables.contains(first.text)) return first.text;
  std::vector<std::string> own_names;
  for (const auto& [known, variable] : definitions_.variables) own_names.push_back(known);
  try {
    return view_.relation(first).name;
  } catch (Error& unknown) {
    std::string nearest = suggest(name.text, own_names);
    if (nearest.empty()) throw;
    throw std::move(unknown).hint(std::move(nearest));
  }
}

bool Translator::is_relation(const std::string& name) const {
  return definitions_.second_names.contains(name) || definitions_.variables.contains(name) || view_.has_relation(name);
}

void Translator::require_unstored(const Name& name) const {
  if (!view_.has_relation(name.text)) return;
  throw Error(sqlstate::duplicate_relation, "\"{}\" is a stored relation, and cannot be given a new meaning", name.text)
      .at(name.offset);
}

Table Translator::relation(const Name& name) {
  const std::string original = original_name(name);
  const auto variable = definitions_.variables.find(original);
  Table table = variable == definitions_.variables.end()
                    ? Table::stored(view_.relation({original}))
                    : Table{variable->second.value.plan(), variable->second.domains};
  for (const auto& [new_name, parts] : definitions_.redefinitions[original])
    table.domains.push_back({original, new_name, table.resolve(parts)});
  // A second name is the only qualifier of its own attributes, which is what tells the two sides of a self-join apart.
  if (definitions_.second_names.contains(name.text)) {
    for (Domain& domain : table.domains) domain.relation = name.text;
  }
  table.add_qualifier(name.text);
  return table;
}

void Translator::assign(const Name& target, const Expression& expression) {
  require_unstored(target);
  Table table = translate(expression);
  Definitions::Variable variable{query::Materialized(session_, table.plan), std::move(table.domains)};
  // Qualifiers are kept only where they are needed to tell attributes apart.
  const std::vector<Domain> original = variable.domains;
  for (Domain& domain : variable.domains) {
    const auto clashes = [&](const Domain& other) {
      return other.name == domain.name && other.columns != domain.columns;
    };
    if (std::ranges::none_of(original, clashes)) domain.relation = target.text;
  }
  definitions_.variables.insert_or_assign(target.text, std::move(variable));
  definitions_.second_names.erase(target.text);
  definitions_.redefinitions.erase(target.text);
}

void Translator::redefine(const Name& target, const Name& original, const AttributeNames& parts) {
  const std::string subject = original_name(original);
  if (parts.empty()) {
    require_unstored(target);
    if (subject == target.text) return;
    definitions_.variables.erase(target.text);
    definitions_.second_names[target.text] = subject;
    return;
  }
  const Table table = relation({subject});
  auto& known = definitions_.redefinitions[subject];
  if (!known.contains(target.text) && table.find({"", target}) != nullptr) {
    throw Error(sqlstate::duplicate_column, "\"{}\" already has an attribute \"{}\"", subject, target.text)
        .at(target.offset);
  }
  // It is kept in terms of the relation's own names, so that redefinitions do not depend on each other.
  AttributeNames own;
  for (const std::size_t column : table.resolve(parts)) {
    const Domain& domain = *std::ranges::find(table.domains, Columns{column}, &Domain::columns);
    own.push_back({domain.relation, {domain.name}});
  }
  known[target.text] = std::move(own);
}

Table Translator::translate(const Expression& expression) {
  if (expression.kind == Kind::relation) return relation({expression.name, expression.offset});
  std::vector<Table> operands;
  for (const Expression& operand : expression.operands) operands.push_back(translate(operand));
  return blame(expression.offset, [&]() -> Table {
    const Table& first = operands.front();
    switch (expression.kind) {
      case Kind::selection: return {query::filter(first.plan, condition(*expression.condition, first)), first.domains};
      case Kind::projection: return projection(expression, first);
      case Kind::division: return division(expression, first, operands.back());
      case Kind::join: return join(expression, first, operands.back());
      default: return set_operation(expression.kind, first, operands.back());
    }
  });
}

/// Both common domains are kept, except that two matched attributes of one name become one.
Table Translator::join(const Expression& expression, const Table& left, const Table& right) {
  const Columns left_columns = left.resolve(expression.left_domain);
  const Columns right_columns = right.resolve(expression.right_domain);
  Exprs left_values = left.values(left_columns);
  Exprs right_values = right.values(right_columns);
  match_domains(left_values, right_values);
  const Expr equal = query::compare_rows(Comparison::equal, left_values, right_values);

  const auto name_of = [](const Table& table, std::size_t column) {
    return std::ranges::find(table.domains, Columns{column}, &Domain::columns)->name;
  };
  Exprs kept = query::columns(left.plan->columns);
  Columns places;
  for (std::size_t column = 0; column < right.plan->columns.size(); ++column) {
    const std::size_t match = std::ranges::find(right_columns, column) - right_columns.begin();
    const bool merges = left_columns.size() == right_columns.size() && match < right_columns.size() &&
                        name_of(left, left_columns[match]) == name_of(right, column);
    places.push_back(merges ? left_columns[match] : kept.size());
    if (!merges) kept.push_back(query::column(right.plan->columns[column]));
  }
  Table result{query::join(query::JoinKind::inner, left.plan, right.plan, equal), left.domains};
  if (kept.size() < result.plan->columns.size()) result.plan = query::project(result.plan, std::move(kept));
  for (Domain domain : right.domains) {
    for (std::size_t& column : domain.columns) column = places[column];
    result.domains.push_back(std::move(domain));
  }
  return result;
}

Expr Translator::condition(const Condition& written, const Table& table) {
  if (written.kind == Condition::Kind::comparison)
    return blame(written.offset, [&] { return comparison(written, table); });
  Exprs operands;
  for (const Condition& operand : written.operands) operands.push_back(condition(operand, table));
  if (written.kind == Condition::Kind::negation) return query::negation(operands.front());
  return written.kind == Condition::Kind::all_of ? query::all_of(operands) : query::any_of(operands);
}

Expr Translator::comparison(const Condition& written, const Table& table) {
  Exprs left = values_of(written.left, table);
  if (written.nested) return compare_with_relation(written.comparison, left, translate(*written.nested));
  const Term& first = written.right.front();
  const bool is_name = first.kind == Term::Kind::attribute && first.attribute.relation.empty();
  if (written.right.size() == 1 && is_name && table.find(first.attribute) == nullptr &&
      is_relation(first.attribute.name.text)) {
    return compare_with_relation(written.comparison, left, relation(first.attribute.name));
  }
  if (written.right.size() == 1 && first.kind == Term::Kind::null && written.comparison <= Comparison::not_equal) {
    Exprs missing;
    for (const Expr& part : left) missing.push_back(query::is_null(part));
    return written.comparison == Comparison::equal ? query::any_of(missing) : query::negation(query::any_of(missing));
  }
  Exprs right = values_of(written.right, table);
  match_domains(left, right);
  return query::compare_rows(written.comparison, left, right);
}

}  // namespace preci::algebra
