#include <algorithm>

#include "base/support/text.h"
#include "base/values/cast.h"
#include "schema/languages/columns.h"
#include "schema/languages/global_language.h"

namespace preci::schema {
namespace {

class RelationPrinter {
 public:
  RelationPrinter(const GlobalSchema& global, const Relation& relation, std::vector<TableRow>& rows)
      : global_(global), relation_(relation), rows_(rows), sets_(global.sets_with_member(relation.id)) {}

  void print() {
    rows_.push_back(
        {"REL", column_spelling(relation_.name) + (relation_.persistence == Persistence::shadowed ? "  PRIVATE" : "")});
    if (relation_.has_hidden_identifier()) rows_.push_back({"EID", "SYS"});
    for (std::size_t column = 0; column < relation_.attributes.size();) column += print_attribute(column);
    const Key& identifier = relation_.identifier();
    const bool is_implied = identifier.name == default_identifier_name(relation_.name) &&
                            std::ranges::is_sorted(relation_.positions(identifier.attributes));
    if (!is_implied && !relation_.has_hidden_identifier()) print_key("PKEY", identifier);
    for (const Key& key : std::span(relation_.keys).subspan(1)) print_key("KEY", key);
    for (const SetType* set : sets_) print_set(*set);
    print_network();
  }

 private:
  /// Prints one line, and returns how many attributes it declares.
  std::size_t print_attribute(std::size_t column) {
    const Attribute& attribute = relation_.attributes[column];
    if (attribute.role == Role::serial_identifier) rows_.push_back({"EID", column_spelling(attribute.name), "SYS"});
    if (attribute.is_hidden() || attribute.numbers_records()) return 1;
    const bool identifies = relation_.identifies_by(attribute.id);
    const std::string id = identifies ? "EID" : "ATT";
    const std::string not_null = attribute.not_null && !identifies ? " NOT NULL" : "";
    const auto set =
        std::ranges::find_if(sets_, [&](const SetType* candidate) { return generates(*candidate, column); });
    if (set != sets_.end()) {
      const SetType& found = **set;
      const std::string owner = column_spelling(global_.relation(found.owner).name);
      rows_.push_back({id, column_spelling(found.name), "SET", "", owner + not_null + actions(found)});
      sets_.erase(set);
      return found.columns.size();
    }
    std::string rules = not_null;
    if (!attribute.default_value.is_null()) {
      rules += " DEFAULT " + quote(format_value(attribute.default_value, attribute.type.unlimited()), '\'');
    }
    const bool is_time = attribute.role != Role::ordinary;
    const TableRow type =
        is_time ? TableRow{attribute.role == Role::creation_time ? "CRE" : "UPD", "SYS"} : type_columns(attribute.type);
    rows_.push_back(
        {is_time ? "TIM" : id, column_spelling(attribute.name), type[0], type[1], std::string(trim(rules))});
    return 1;
  }

  /// Whether one line for the set, at this place, would give just the columns that it has.
  bool generates(const SetType& set, std::size_t first) const {
    if (!set.is_owned()) return false;
    const Relation& owner = global_.relation(set.owner);
    const std::vector<AttributeId>& parts = owner.identifier().attributes;
    const Attribute& leader = relation_.attributes[first];
    const bool identifies = relation_.identifies_by(leader.id);
    if (set.owner_key != owner.identifier().id || (identifies && set.owner == set.member)) return false;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Attribute& column = relation_.attribute(set.columns[i]);
      const Attribute& part = owner.attribute(parts[i]);
      const bool same = relation_.position(column.id) == first + i && column.type == part.type &&
                        column.name == generated_column_name(set.name, part.name, parts.size()) &&
                        column.not_null == leader.not_null && relation_.identifies_by(column.id) == identifies &&
                        column.default_value.is_null() && column.role == Role::ordinary;
      if (!same) return false;
    }
    return true;
  }

  std::string column_list(const std::vector<AttributeId>& attributes) const {
    std::vector<std::string> names;
    for (const AttributeId attribute : attributes)
      names.push_back(column_spelling(relation_.attribute(attribute).name));
    return join(names, " ");
  }

  std::string actions(const SetType& set) const {
    const auto clause = [](std::string_view event, ReferentialAction action) {
      return action == ReferentialAction::no_action
                 ? ""
                 : fmt::format(" ON {} {}", event, action_words[static_cast<int>(action)]);
    };
    return (set.matches_fully ? " MATCH FULL" : "") + clause("DELETE", set.on_delete) +
           clause("UPDATE", set.on_update) + (set.timing == Timing::immediate ? "" : " DEFERRABLE") +
           (set.timing == Timing::initially_deferred ? " INITIALLY DEFERRED" : "") +
           (set.cleared_columns.empty() ? "" : " CLEARS " + column_list(set.cleared_columns));
  }

  void print_key(const std::string& id, const Key& key) {
    rows_.push_back({id, column_spelling(key.name) + "  " + column_list(key.attributes)});
  }

  void print_set(const SetType& set) {
    if (!set.is_owned()) {
      return rows_.push_back(
          {"SET", fmt::format("{}  {}{}OWNER SYS{}", column_spelling(set.name), column_list(set.columns),
                              set.columns.empty() ? "" : "  ", set.kind == SetKind::record_key ? " KEY" : "")});
    }
    const Relation& owner = global_.relation(set.owner);
    const bool by_identifier = set.owner_key == owner.identifier().id;
    const std::string key = by_identifier ? "" : " KEY " + column_spelling(owner.key(set.owner_key).name);
    rows_.push_back({"SET", fmt::format("{}  {}  OWNER {}{}{}", column_spelling(set.name), column_list(set.columns),
                                        column_spelling(owner.name), key, actions(set))});
  }

  std::string order_text(const SetOrder& order) const {
    const std::string_view arrival = arrival_words[static_cast<int>(order.arrival)];
    if (order.key.empty()) return std::string(arrival);
    std::string text = "SORTED";
    for (const KeyPart& part : order.key)
      text += ' ' + column_list({part.attribute}) + (part.descending ? " DESC" : " ASC");
    return order.arrival == Arrival::by_identifier ? text : fmt::format("{} DUPLICATES {}", text, arrival);
  }

  static std::string membership_text(const Membership& rules) {
    std::string text;
    if (rules.insertion) text += fmt::format(" {}", insertion_words[static_cast<int>(*rules.insertion)]);
    if (rules.retention) text += fmt::format(" {}", retention_words[static_cast<int>(*rules.retention)]);
    if (rules.is_via) text += " VIA";
    return rules.selection.empty() ? text : text + " SELECTION " + quote(rules.selection, '\'');
  }

  void print_network() {
    std::vector<const SetType*> sets = global_.sets_with_member(relation_.id);
    std::ranges::sort(sets, {}, &SetType::name);
    for (const SetType* set : sets) {
      const std::string name = column_spelling(set->name);
      if (set->order.is_declared()) rows_.push_back({"ORDER", name + "  " + order_text(set->order)});
      if (set->membership != Membership()) rows_.push_back({"MEMBER", name + ' ' + membership_text(set->membership)});
    }
    if (!relation_.realm.empty()) rows_.push_back({"REALM", column_spelling(relation_.realm)});
    for (const Element& element : relation_.elements)
      rows_.push_back({"ELEM", std::string(trim(quote(element.entry, '\'') + "  " + column_list(element.attributes)))});
  }

  const GlobalSchema& global_;
  const Relation& relation_;
  std::vector<TableRow>& rows_;
  std::vector<const SetType*> sets_;  ///< Those still to be printed.
};

/// The column format has no way to declare these, so they are listed as comments.
std::string expression_notes(const GlobalSchema& global) {
  std::string text;
  const auto note = [&](std::string_view kind, std::string_view name, std::string stored_expression) {
    std::ranges::replace_if(stored_expression, is_blank, ' ');
    text += visible(fmt::format("-- {} {}{}{}", kind, name, stored_expression.empty() ? "" : ": ", stored_expression)) +
            '\n';
  };
  for (const auto& [id, relation] : global.relations) {
    for (const Attribute& attribute : relation.attributes) {
      if (attribute.default_expression)
        note("default of", relation.name + '.' + attribute.name, attribute.default_expression->text);
    }
    for (const Check& check : relation.checks) note("check", check.name + " of " + relation.name, check.condition.text);
  }
  for (const auto& [name, id] : global.spaces) note("schema", name, "");
  for (const auto& [id, sequence] : global.sequences) note("sequence", sequence.name, "");
  for (const auto& [id, view] : global.views) note("view", view.name, view.query.text);
  for (const auto& [id, link] : global.links) note("link", link.name, "");
  for (const auto& [id, rule] : global.rules) note(rule.noun(), rule.name, rule.definition.text);
  return text.empty() ? text : "-- SQL declared the following, which running this file does not:\n" + text;
}

}  // namespace

std::string print_global_schema(const GlobalSchema& global) {
  std::vector<TableRow> rows{{"ID", "NAME", "TYPE", "SIZE", "OWNER"}};
  if (!global.name.empty()) rows.push_back({"SCH", column_spelling(global.name)});
  if (global.collation == Collation::ebcdic) rows.push_back({"COLLATE", "EBCDIC"});
  for (const auto& [id, relation] : global.relations) RelationPrinter(global, relation, rows).print();
  return format_table(rows) + expression_notes(global);
}

std::string print_relation(const GlobalSchema& global, const Relation& relation) {
  std::vector<TableRow> rows;
  RelationPrinter(global, relation, rows).print();
  return format_table(rows);
}

}  // namespace preci::schema
