#include "algebra/translation/table.h"

#include <algorithm>
#include <set>

#include "base/support/text.h"

namespace preci::algebra {
namespace {

[[noreturn]] void fail_ambiguous(const AttributeName& attribute, const std::vector<const Domain*>& found) {
  std::vector<std::string> places;
  std::set<std::string> relations;
  for (const Domain* domain : found) {
    places.push_back(domain->relation.empty() ? fmt::format("[{}]", domain->columns.front() + 1)
                                              : quote(domain->relation, '"'));
    relations.insert(domain->relation);
  }
  const bool can_qualify = relations.size() == found.size() && !relations.contains("");
  throw Error(sqlstate::ambiguous_column, "attribute \"{}\" is ambiguous: it is in {}", attribute.name.text,
              base::join(places, " and in "))
      .at(attribute.name.offset)
      .hint(can_qualify
                ? fmt::format("Write {0}.{2} or {1}.{2}.", found[0]->relation, found[1]->relation, attribute.name.text)
                : fmt::format("Write [{}] or [{}]; or give one side another name, with ρ or ==.",
                              found[0]->columns.front() + 1, found[1]->columns.front() + 1));
}

}  // namespace

Table Table::stored(const schema::LocalRelation& relation, query::PlanPointer plan) {
  Table table{std::move(plan)};
  const auto add = [&](const auto& named, const Columns& columns) {
    table.domains.push_back({relation.name, named.name, columns});
    if (!named.alias.empty()) table.domains.push_back({relation.name, named.alias, columns});
  };
  for (std::size_t i = 0; i < relation.columns.size(); ++i) add(relation.columns[i], {i});
  for (const schema::ColumnGroup& group : relation.groups) add(group, group.columns);
  if (!relation.alias.empty()) table.add_qualifier(relation.alias);
  return table;
}

query::PlanPointer Table::sorted() const {
  return order ? query::project(query::sort(order->plan, order->keys), query::columns(plan->columns)) : plan;
}

void Table::add_qualifier(const std::string& relation) {
  std::set<std::pair<std::string, Columns>> wanted;
  for (const Domain& domain : domains) wanted.emplace(domain.name, domain.columns);
  for (const Domain& domain : domains) {
    if (domain.relation == relation && !domain.is_former) wanted.erase({domain.name, domain.columns});
  }
  for (const auto& [name, columns] : wanted) domains.push_back({relation, name, columns});
}

Columns Table::columns_of(const std::string& relation, TextOffset offset) const {
  for (const bool is_former : {false, true}) {
    std::set<std::size_t> found;
    for (const Domain& domain : domains) {
      if (relation.empty() || (domain.relation == relation && domain.is_former == is_former))
        found.insert(domain.columns.begin(), domain.columns.end());
    }
    if (!found.empty()) return {found.begin(), found.end()};
  }
  throw Error(sqlstate::unknown_relation, "no attribute of {} is from a relation \"{}\"", describe(), relation)
      .at(offset);
}

std::optional<Columns> Table::find(const AttributeName& attribute) const {
  if (attribute.position > 0) {
    const Columns columns = columns_of(attribute.relation, attribute.name.offset);
    if (attribute.position <= columns.size()) return Columns{columns[attribute.position - 1]};
    throw Error(sqlstate::unknown_column, "there is no attribute [{}] among {}", attribute.position, columns.size())
        .at(attribute.name.offset);
  }
  for (const bool is_former : {false, true}) {
    std::vector<const Domain*> found;
    for (const Domain& domain : domains) {
      const bool matches =
          domain.name == attribute.name.text && (attribute.relation.empty() || domain.relation == attribute.relation);
      if (matches && domain.is_former == is_former && std::ranges::count(found, domain.columns, &Domain::columns) == 0)
        found.push_back(&domain);
    }
    if (found.size() > 1) fail_ambiguous(attribute, found);
    if (!found.empty()) return found.front()->columns;
  }
  return std::nullopt;
}

Columns Table::resolve(const AttributeNames& attributes) const {
  Columns columns;
  for (const AttributeName& attribute : attributes) {
    const std::optional<Columns> found = find(attribute);
    if (!found) {
      std::vector<std::string> names;
      for (const Domain& known : domains)
        names.push_back(attribute.relation.empty() ? known.name : known.relation + '.' + known.name);
      const std::string written = (attribute.relation.empty() ? "" : attribute.relation + '.') + attribute.name.text;
      const std::string nearest = suggest(written, names);
      throw Error(sqlstate::unknown_column, "attribute \"{}\" does not exist here", written)
          .at(attribute.name.offset)
          .hint(fmt::format("{}{}There are {}.", nearest, nearest.empty() ? "" : " ", describe()));
    }
    columns.insert(columns.end(), found->begin(), found->end());
  }
  return columns;
}

query::Exprs Table::values(const Columns& columns) const {
  query::Exprs result;
  for (const std::size_t column : columns) result.push_back(query::column(plan->columns[column]));
  return result;
}

std::vector<Domain> Table::domains_within(const Columns& columns) const {
  std::vector<Domain> kept;
  for (Domain domain : domains) {
    for (std::size_t& column : domain.columns) column = std::ranges::find(columns, column) - columns.begin();
    if (std::ranges::count(domain.columns, columns.size()) == 0) kept.push_back(std::move(domain));
  }
  return kept;
}

std::vector<const Domain*> Table::own_domains() const {
  std::vector<const Domain*> own(degree());
  for (const Domain& domain : domains) {
    if (domain.columns.size() == 1 && own[domain.columns[0]] == nullptr) own[domain.columns[0]] = &domain;
  }
  return own;
}

std::vector<std::string> Table::headings() const {
  const std::vector<const Domain*> own = own_domains();
  std::map<std::string_view, std::size_t> counts;
  for (const Domain* domain : own) ++counts[domain->name];
  std::vector<std::string> result;
  for (const Domain* domain : own)
    result.push_back(counts[domain->name] > 1 && !domain->relation.empty() ? domain->relation + '.' + domain->name
                                                                           : domain->name);
  return result;
}

std::string Table::describe() const {
  constexpr std::size_t most_listed = 30;
  std::vector<std::string> names = headings();
  if (names.size() > most_listed) {
    names.resize(most_listed);
    names.emplace_back("...");
  }
  return '(' + base::join(names, ", ") + ')';
}

}  // namespace preci::algebra
