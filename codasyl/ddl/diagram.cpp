#include "codasyl/ddl/diagram.h"

#include "base/text/graphviz.h"
#include "codasyl/ddl/subschema_text.h"

namespace preci::codasyl {
namespace {

std::string item_names(const RecordView& record, const std::vector<std::size_t>& positions,
                       const std::vector<bool>& descending = {}) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    names.push_back(schema_spelling(record.relation->attributes[positions[i]].name) +
                    (i < descending.size() && descending[i] ? " DESC" : ""));
  }
  return join(names, ", ");
}

std::string record_label(const Network& network, const RecordView& record) {
  const std::vector<std::size_t> key = calc_positions(record);
  std::vector<std::string> lines{schema_spelling(record.name), key.empty() ? "" : "key " + item_names(record, key)};
  for (const MemberView* member : record.memberships) {
    if (member->binding.set != nullptr && member->binding.set->membership.is_via)
      lines.push_back("via " + schema_spelling(member->set->name));
  }
  if (const std::string& realm = network.realms()[record.realm].name; !realm.empty())
    lines.push_back("in " + schema_spelling(realm));
  return dot_label(lines);
}

std::string order_label(const MemberView& member) {
  constexpr std::string_view arrivals[] = {"", "FIRST", "LAST", "NEXT", "PRIOR"};
  if (!member.is_sorted()) return std::string(arrivals[static_cast<int>(member.binding.set->order.arrival)]);
  return "SORTED " + item_names(*member.record, member.order().key.columns, member.order().key.descending);
}

/// A set with several members forks at a point. An optional member's arrow is dashed.
std::string set_lines(const SetView& set) {
  std::string text;
  std::string from = set.owner != nullptr ? fmt::format("r{}", set.owner->number) : fmt::format("system{}", set.number);
  if (set.owner == nullptr) text += fmt::format("  {} [shape=plaintext, label=\"SYSTEM\"];\n", from);
  const bool forks = set.members.size() > 1;
  if (forks) {
    text += fmt::format("  s{0} [shape=point];\n  {1} -> s{0} [arrowhead=none, label={2}];\n", set.number, from,
                        dot_label({schema_spelling(set.name)}));
    from = fmt::format("s{}", set.number);
  }
  for (const MemberView* member : set.members) {
    const std::string rules = fmt::format("{} {}", retention_words[static_cast<int>(member->retention)],
                                          insertion_words[static_cast<int>(member->insertion)]);
    text += fmt::format("  {} -> r{} [label={}{}];\n", from, member->record->number,
                        dot_label({forks ? "" : schema_spelling(set.name), order_label(*member), rules}),
                        member->retention == schema::Retention::optional ? ", style=dashed" : "");
  }
  return text;
}

}  // namespace

std::string bachman_diagram(const Network& network) {
  std::string text =
      fmt::format("digraph {} {{\n  node [shape=box];\n  edge [fontsize=10];\n", dot_label({network.name()}));
  for (const RecordView& record : network.records())
    text += fmt::format("  r{} [label={}];\n", record.number, record_label(network, record));
  for (const SetView& set : network.sets()) text += set.is_key() ? "" : set_lines(set);
  return text + "}\n";
}

}  // namespace preci::codasyl
