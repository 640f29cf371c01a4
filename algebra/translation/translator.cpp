#include "algebra/translation/translator.h"

#include <algorithm>

#include "query/aggregates/window_functions.h"

namespace preci::algebra {
namespace {

using Kind = Expression::Kind;

/// Qualifiers are kept where they are needed to tell attributes apart. The others still work, as former ones.
void take_name(Table& table, const std::string& name) {
  std::map<std::string_view, std::set<Columns>> bound_names;
  const std::vector<Domain> original = table.domains;
  for (const Domain& domain : original) bound_names[domain.name].insert(domain.columns);
  std::set<std::tuple<std::string, std::string, Columns, bool>> seen;
  table.domains.clear();
  for (const bool is_former : {false, true}) {
    for (Domain domain : original) {
      if (is_former) {
        domain.is_former = true;
      } else if (bound_names[domain.name].size() == 1) {
        std::tie(domain.relation, domain.is_former) = std::pair(name, false);
      }
      if (seen.emplace(domain.relation, domain.name, domain.columns, domain.is_former).second)
        table.domains.push_back(std::move(domain));
    }
  }
}

Table from_rows(const Variable& variable) {
  Table table{variable.rows->plan(), variable.domains};
  if (!variable.is_ordered) return table;
  const query::PlanPointer rows = query::numbered(table.plan, "row_number", {}, {});
  table.order = {rows, {{rows->columns.back().id}}};
  return table;
}

}  // namespace

std::optional<Origins> origins_of(const Definitions& definitions) {
  Origins all = definitions.bags_origins;
  const auto add = [&](const Origins& more) { all.insert(more.begin(), more.end()); };
  for (const auto& [name, variable] : definitions.variables) {
    if (!variable->origins) return std::nullopt;
    add(*variable->origins);
  }
  for (const auto& [name, second] : definitions.second_names) add(second.origins);
  for (const auto& [relation, names] : definitions.redefinitions) {
    for (const auto& [name, redefined] : names) add(redefined.origins);
  }
  return all;
}

Translator::Translator(Catalog& catalog, const Definitions& definitions)
    : used{.has_bags = definitions.has_bags, .bags_origins = definitions.bags_origins},
      catalog_(catalog),
      definitions_(definitions),
      operations_{definitions.has_bags, [this](const Scalar& written) -> std::optional<Table> {
                    if (!written.nested && (!written.attribute.relation.empty() || !is_relation(written.text())))
                      return std::nullopt;
                    Node* node = nested_ != nullptr ? &nested_->emplace_back() : nullptr;
                    return written.nested ? translate(*written.nested, node) : relation(written.attribute.name, node);
                  }} {}

bool Translator::is_relation(const std::string& name) const {
  return definitions_.second_names.contains(name) || definitions_.variables.contains(name) || catalog_.has(name);
}

std::string Translator::original_name(const Name& name) const {
  const auto second = definitions_.second_names.find(name.text);
  const Name first{second == definitions_.second_names.end() ? name.text : second->second.original, name.offset};
  if (definitions_.variables.contains(first.text)) return first.text;
  try {
    const auto stored = catalog_.stored(first);
    return stored ? stored->name : first.text;
  } catch (Error& unknown) {
    std::vector<std::string> own_names;
    for (const auto& [known, variable] : definitions_.variables) own_names.push_back(known);
    std::string nearest = suggest(name.text, own_names);
    if (nearest.empty()) throw;
    throw std::move(unknown).hint(std::move(nearest));
  }
}

/// An expression is translated afresh for each use, so that each has columns of its own.
Table Translator::variable(const std::string& name, Node* node) {
  const Variable& variable = *(used.variables[name] = definitions_.variables.at(name));
  Table table;
  if (variable.rows) {
    table = from_rows(variable);
  } else if (Node* below = node != nullptr ? &node->operands.emplace_back() : nullptr; !variable.snapshot) {
    table = Translator(catalog_, variable.scope).translate(*variable.expression, below);
  } else {
    core::Session& reader = variable.snapshot->reader();
    const auto dictionary = reader.dictionary();
    Catalog earlier({catalog_.context().registry, catalog_.context().session, *dictionary, &reader}, variable.subschema,
                    catalog_.stored_expression());
    table = Translator(earlier, variable.scope).translate(*variable.expression, below);
  }
  if (variable.may_repeat && !definitions_.has_bags) table = Operations{true}.apply({.kind = Kind::distinct}, table);
  take_name(table, name);
  return table;
}

Table Translator::relation(const Name& name, Node* node) {
  const std::string original = original_name(name);
  Table table;
  if (definitions_.variables.contains(original)) {
    table = variable(original, node);
  } else {
    bool is_set = false;
    table = catalog_.table({original, name.offset}, is_set);
    if (!is_set) table.plan = operations_.as_set(table.plan);
    reads_stored = true;
  }
  if (table.degree() == 0) throw Error(sqlstate::not_supported, "\"{}\" has no attributes", original).at(name.offset);
  if (const auto redefined = definitions_.redefinitions.find(original); redefined != definitions_.redefinitions.end()) {
    used.redefinitions.insert(*redefined);
    for (const auto& [new_name, bound_name] : redefined->second)
      table.domains.push_back({original, new_name, table.resolve(bound_name.parts)});
  }
  // A second name is the only qualifier of its own attributes, which is what tells the two sides of a self-join apart.
  if (const auto second = definitions_.second_names.find(name.text); second != definitions_.second_names.end()) {
    used.second_names.insert(*second);
    table = operations_.apply({.kind = Kind::renaming, .name = name.text}, table);
  }
  table.add_qualifier(name.text);
  if (node != nullptr) std::tie(node->label, node->plan) = std::pair(name.text, table.plan);
  return table;
}

Table Translator::translate(const Expression& expression, Node* node) {
  if (expression.kind == Kind::relation) return relation({expression.name, expression.offset}, node);
  catalog_.context().session.cancellation().check();
  std::vector<Table> operands;
  for (const Expression& operand : expression.operands)
    operands.push_back(translate(operand, node != nullptr ? &node->operands.emplace_back() : nullptr));
  std::vector<Node>* const outer = std::exchange(nested_, node != nullptr ? &node->operands : nullptr);
  Table table;
  if (expression.table) {
    table.plan = operations_.as_set(query::values(expression.table->rows, expression.table->types));
    for (const AttributeName& name : expression.table->heading)
      table.domains.push_back({name.relation, name.name.text, {table.domains.size()}});
  } else {
    table = blame(expression.offset, [&] {
      return operands.size() == 1 ? operations_.apply(expression, operands[0])
                                  : operations_.apply(expression, operands[0], operands[1]);
    });
  }
  nested_ = outer;
  if (node != nullptr)
    std::tie(node->label, node->plan, node->is_product) =
        std::tuple(expression.label, table.plan, expression.kind == Kind::product);
  return table;
}

}  // namespace preci::algebra
