#include "algebra/table.h"

#include <algorithm>
#include <set>

namespace preci::algebra {

Table Table::stored(const schema::LocalRelation& relation) {
  Table table{query::scan(relation)};
  if (relation.relation->has_hidden_identifier()) table.plan = query::distinct(table.plan);
  const auto add = [&](const auto& named, const std::vector<std::size_t>& columns) {
    table.domains.push_back({relation.name, named.name, columns});
    if (!named.alias.empty()) table.domains.push_back({relation.name, named.alias, columns});
  };
  for (std::size_t i = 0; i < relation.columns.size(); ++i) add(relation.columns[i], {i});
  for (const schema::ColumnGroup& group : relation.groups) add(group, group.columns);
  if (!relation.alias.empty()) table.add_qualifier(relation.alias);
  return table;
}

void Table::add_qualifier(const std::string& relation) {
  std::set<std::pair<std::string, std::vector<std::size_t>>> wanted;
  for (const Domain& domain : domains) wanted.emplace(domain.name, domain.columns);
  for (const Domain& domain : domains) {
    if (domain.relation == relation) wanted.erase({domain.name, domain.columns});
  }
  for (const auto& [name, columns] : wanted) domains.push_back({relation, name, columns});
}

const Domain* Table::find(const AttributeName& attribute) const {
  const Domain* found = nullptr;
  for (const Domain& domain : domains) {
    if (domain.name != attribute.name.text || (!attribute.relation.empty() && domain.relation != attribute.relation))
      continue;
    if (found != nullptr && found->columns != domain.columns) {
      throw Error(sqlstate::ambiguous_column, "attribute \"{}\" is ambiguous: it is in \"{}\" and in \"{}\"",
                  domain.name, found->relation, domain.relation)
          .at(attribute.name.offset)
          .hint("Write RELATION.ATTRIBUTE. To join a relation with itself, give it a second name with ==.");
    }
    if (found == nullptr) found = &domain;
  }
  return found;
}

std::vector<std::size_t> Table::resolve(const AttributeNames& attributes) const {
  std::vector<std::size_t> columns;
  for (const AttributeName& attribute : attributes) {
    const Domain* domain = find(attribute);
    if (domain == nullptr) {
      std::vector<std::string> names;
      for (const Domain& known : domains) names.push_back(known.name);
      throw Error(sqlstate::unknown_column, "attribute \"{}{}{}\" does not exist here", attribute.relation,
                  attribute.relation.empty() ? "" : ".", attribute.name.text)
          .at(attribute.name.offset)
          .hint(suggest(attribute.name.text, names));
    }
    columns.insert(columns.end(), domain->columns.begin(), domain->columns.end());
  }
  return columns;
}

query::Exprs Table::values(const std::vector<std::size_t>& columns) const {
  query::Exprs result;
  for (const std::size_t column : columns) result.push_back(query::column(plan->columns[column]));
  return result;
}

std::vector<Domain> Table::domains_within(const std::vector<std::size_t>& columns) const {
  std::vector<Domain> kept;
  for (Domain domain : domains) {
    for (std::size_t& column : domain.columns) column = std::ranges::find(columns, column) - columns.begin();
    if (std::ranges::count(domain.columns, columns.size()) == 0) kept.push_back(std::move(domain));
  }
  return kept;
}

std::vector<std::string> Table::headings() const {
  std::vector<const Domain*> own(plan->columns.size());
  for (const Domain& domain : domains) {
    if (domain.columns.size() == 1 && own[domain.columns[0]] == nullptr) own[domain.columns[0]] = &domain;
  }
  std::vector<std::string> result;
  for (const Domain* domain : own) {
    const bool is_repeated = std::ranges::count(own, domain->name, &Domain::name) > 1;
    result.push_back(is_repeated ? domain->relation + '.' + domain->name : domain->name);
  }
  return result;
}

}  // namespace preci::algebra
