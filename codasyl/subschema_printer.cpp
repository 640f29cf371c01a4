#include <algorithm>
#include <set>

#include "codasyl/parser.h"
#include "codasyl/subschema_language.h"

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
    const std::string within = global_.name.empty() ? "" : " WITHIN " + subschema_spelling(global_.name);
    return fmt::format(
        "TITLE DIVISION.\nSS {}{}.\n\nMAPPING DIVISION.\nALIAS SECTION.\n{}\nSTRUCTURE DIVISION.\nREALM SECTION.\n{}\n"
        "SET SECTION.\n{}\nRECORD SECTION.\n{}",
        subschema_spelling(subschema_.name), within, aliases(), realms(), sets(), records());
  }

 private:
  const LocalRecord& record_of(schema::RelationId relation) const {
    return *std::ranges::find(subschema_.records, relation, &LocalRecord::relation);
  }

  static std::string alias(std::string_view kind, const std::string& original, const std::string& name,
                           const std::string& record = "") {
    if (original == name) return {};
    return fmt::format("{} {}{} BECOMES {}.\n", kind, subschema_spelling(original),
                       record.empty() ? "" : " OF " + subschema_spelling(record), subschema_spelling(name));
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
      text += fmt::format("RD {} CONTAINS", subschema_spelling(realm.name));
      for (const schema::RelationId relation : realm.records)
        text += ' ' + subschema_spelling(record_of(relation).name);
      text += ".\n";
    }
    return text;
  }

  /// The items of a record that make up these attributes.
  std::string item_names(schema::RelationId relation, const std::vector<schema::AttributeId>& attributes) const {
    std::string text;
    for (const schema::AttributeId attribute : attributes) {
      for (const LocalItem& item : record_of(relation).items) {
        if (item.attributes.front() == attribute) text += ' ' + subschema_spelling(item.name);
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
    constexpr std::string_view insertions[] = {"AUTOMATIC", "MANUAL"};
    constexpr std::string_view retentions[] = {"OPTIONAL", "MANDATORY", "FIXED"};
    std::string text;
    std::set<std::string> printed;  // Sets of one name, in several records, share an entry.
    for (const LocalSet& local : subschema_.sets) {
      if (!printed.insert(local.name).second) continue;
      text += "SD " + subschema_spelling(local.name);
      if (local.insertion) text += fmt::format("\n  INSERTION IS {}", insertions[static_cast<int>(*local.insertion)]);
      if (local.retention) text += fmt::format("\n  RETENTION IS {}", retentions[static_cast<int>(*local.retention)]);
      if (local.selection != SetSelection::unstated) text += "\n  SET SELECTION THRU" + selection(local);
      text += ".\n";
    }
    return text;
  }

  std::string records() const {
    std::string text;
    for (const LocalRecord& record : subschema_.records) {
      text += fmt::format("01 {}.\n", subschema_spelling(record.name));
      for (const LocalItem& item : record.items) {
        std::string format = item.format.empty() ? "" : " PIC " + item.format;
        if (format.ends_with(" DISPLAY")) format.insert(format.rfind(' '), " USAGE");
        text += fmt::format("  02 {}{}.\n", subschema_spelling(item.name), format);
      }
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
