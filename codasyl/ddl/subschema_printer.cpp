#include <algorithm>
#include <set>

#include "codasyl/ddl/subschema_language.h"
#include "codasyl/ddl/subschema_text.h"

namespace preci::codasyl {
namespace {

using schema::LocalItem;
using schema::LocalRecord;
using schema::LocalSet;
using schema::SetSelection;

class SubschemaPrinter {
 public:
  SubschemaPrinter(const schema::Subschema& subschema, const schema::GlobalSchema& global)
      : subschema_(subschema), global_(global) {}

  std::string print() const {
    const std::string within = global_.name.empty() ? "" : " WITHIN " + name_spelling(global_.name);
    return fmt::format(
        "TITLE DIVISION.\nSS {}{}.\n\nMAPPING DIVISION.\nALIAS SECTION.\n{}\nSTRUCTURE DIVISION.\nREALM SECTION.\n{}\n"
        "SET SECTION.\n{}\nRECORD SECTION.\n{}",
        name_spelling(subschema_.name), within, aliases(), realms(), sets(), records());
  }

 private:
  const LocalRecord& record_of(schema::RelationId relation) const {
    return *std::ranges::find(subschema_.records, relation, &LocalRecord::relation);
  }

  static std::string alias(std::string_view kind, const std::string& original, const std::string& name,
                           const std::string& record = "") {
    if (original == name) return {};
    return fmt::format("{} {}{} BECOMES {}.\n", kind, name_spelling(original),
                       record.empty() ? "" : " OF " + name_spelling(record), name_spelling(name));
  }

  std::string aliases() const {
    std::string text;
    for (const LocalRecord& record : subschema_.records) {
      const schema::Relation& relation = global_.relation(record.relation);
      text += alias("RN", relation.name, record.name);
      for (const LocalItem& item : record.items) {
        text += alias("DN", item.set ? global_.sets.at(*item.set).name : relation.attribute(item.attributes[0]).name,
                      item.name, relation.name);
      }
    }
    for (const LocalSet& local : subschema_.sets) {
      const schema::SetType& set = global_.sets.at(local.set);
      text += alias("SN", set.name, local.name, global_.relation(set.member).name);
    }
    return text;
  }

  std::string realms() const {
    std::string text = subschema_.realms.empty() ? "RD ALL.\n" : "";
    for (const schema::Realm& realm : subschema_.realms) {
      text += fmt::format("RD {} CONTAINS", name_spelling(realm.name));
      for (const schema::RelationId relation : realm.records) text += ' ' + name_spelling(record_of(relation).name);
      text += restrictions(realm.restrictions);
      text += realm.default_usage.empty() ? ".\n" : fmt::format("\n  DEFAULT USAGE IS {}.\n", realm.default_usage);
    }
    return text;
  }

  static std::string restrictions(const schema::Restrictions& forbidden) {
    std::string text;
    for (const std::string& what : forbidden) text += fmt::format("\n  {} IS NOT ALLOWED", what);
    return text;
  }

  std::string sort_key(schema::RelationId relation, const std::vector<schema::KeyPart>& parts) const {
    std::string text;
    for (const auto& [attribute, descending] : parts) {
      const std::string name = item_names(relation, {attribute});
      if (!name.empty()) text += name + (descending ? " DESCENDING" : " ASCENDING");
    }
    return '(' + text + " )";
  }

  /// The items of a record that make up these attributes.
  std::string item_names(schema::RelationId relation, const std::vector<schema::AttributeId>& attributes) const {
    std::string text;
    for (const schema::AttributeId attribute : attributes) {
      for (const LocalItem& item : record_of(relation).items) {
        if (item.attributes.front() == attribute) text += ' ' + name_spelling(item.name);
      }
    }
    return text;
  }

  std::string selection(const LocalSet& local) const {
    if (local.selection == SetSelection::database_key) return " DATA-BASE-KEY";
    if (local.selection == SetSelection::current_of_set) return " CURRENT OF SET";
    const schema::SetType& set = global_.sets.at(local.set);
    return item_names(set.owner, global_.relation(set.owner).key(set.owner_key).attributes) + " VALUE OF" +
           item_names(set.member, set.columns);
  }

  std::string sets() const {
    std::string text;
    std::set<std::string> printed;  // Sets of one name, in several records, share an entry.
    for (const LocalSet& local : subschema_.sets) {
      if (!printed.insert(local.name).second) continue;
      text += "SD " + name_spelling(local.name);
      if (local.insertion)
        text += fmt::format("\n  INSERTION IS {}", insertion_words[static_cast<int>(*local.insertion)]);
      if (local.retention)
        text += fmt::format("\n  RETENTION IS {}", retention_words[static_cast<int>(*local.retention)]);
      if (local.selection != SetSelection::unstated) text += "\n  SET SELECTION THRU" + selection(local);
      if (!local.sort_key.empty())
        text += "\n  ORDER IS SORTED BY " + sort_key(global_.sets.at(local.set).member, local.sort_key);
      text += restrictions(local.restrictions) + ".\n";
    }
    return text;
  }

  std::string elements(const LocalRecord& record) const {
    std::string text;
    for (const std::uint32_t number : *record.elements)
      text += ' ' + name_spelling(
                        read_entries(global_.relation(record.relation).elements[number].entry + '.').front().name.text);
    return text;
  }

  std::string records() const {
    std::string text;
    for (const LocalRecord& record : subschema_.records) {
      text += "01 " + name_spelling(record.name);
      if (record.elements && !record.elements->empty()) text += "\n  ELEMENTS ARE (" + elements(record) + " )";
      for (const schema::LocalKey& key : record.keys)
        text += fmt::format("\n  KEY {} IS {}", name_spelling(key.name), sort_key(record.relation, key.parts));
      text += restrictions(record.restrictions) + ".\n";
      for (const LocalItem& item : record.elements ? std::span<const LocalItem>() : record.items)
        text += fmt::format("  02 {}{}{}.\n", name_spelling(item.name), item.format.empty() ? "" : " ", item.format);
    }
    return text;
  }

  const schema::Subschema& subschema_;
  const schema::GlobalSchema& global_;
};

}  // namespace

std::string print_subschema(const schema::Subschema& subschema, const schema::GlobalSchema& global) {
  return SubschemaPrinter(subschema, global).print();
}

}  // namespace preci::codasyl
