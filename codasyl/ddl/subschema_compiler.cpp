#include <algorithm>
#include <set>

#include "base/support/text.h"
#include "codasyl/cobol/card_format.h"
#include "codasyl/ddl/subschema_language.h"
#include "codasyl/ddl/subschema_text.h"
#include "codasyl/engine/network.h"
#include "schema/binding/local_view.h"
#include "schema/languages/relational_subschema.h"

namespace preci::codasyl {
namespace {

using schema::LocalItem;
using schema::LocalRecord;
using schema::Relation;
using schema::SetType;
using Alias = AliasEntry::Kind;

class SubschemaCompiler {
 public:
  SubschemaCompiler(const SubschemaText& text, const schema::GlobalSchema& global) : text_(text), global_(global) {}

  schema::Subschema compile() {
    if (text_.schema) require_schema(global_, *text_.schema);
    if (text_.name) subschema_.name = text_.name->text;
    for (const AliasEntry& alias : text_.aliases) check(alias);
    for (const RecordEntry& entry : text_.records) add_record(entry);
    if (subschema_.records.empty())
      throw Error(sqlstate::invalid_definition, "a subschema needs at least one record")
          .at(text_.name.value_or(Name()).offset);
    for (const SetEntry& entry : text_.sets) blame(entry.name.offset, [&] { add_set(entry); });
    if (text_.all_sets) add_remaining_sets();
    for (const RealmEntry& entry : text_.realms) add_realm(entry);
    check_key_names();
    return std::move(subschema_);
  }

 private:
  void check(const AliasEntry& alias) const {
    const auto has_item = [&](const auto& entry) {
      const Relation& relation = entry.second;
      const bool is_meant = !alias.record || alias.record->text == relation.name;
      return is_meant && (relation.find(alias.original.text) != nullptr ||
                          global_.find_set(relation.id, alias.original.text) != nullptr);
    };
    if (alias.record) global_.relation(*alias.record);
    if (alias.kind == Alias::record) global_.relation(alias.original);
    if (alias.kind == Alias::set) global_.sets_named(alias.original);
    if (alias.kind == Alias::item && std::ranges::none_of(global_.relations, has_item)) {
      throw Error(sqlstate::unknown_column, "item \"{}\" does not exist", alias.original.text)
          .at(alias.original.offset);
    }
  }

  /// The global name that a local name stands for, within `relation` if it is an item's or a set's.
  Name original(Alias kind, const Name& local, const Relation* relation = nullptr) const {
    for (const AliasEntry& alias : text_.aliases) {
      if (alias.kind != kind || alias.name.text != local.text) continue;
      const std::string& name = alias.original.text;
      const bool applies =
          relation == nullptr || ((!alias.record || alias.record->text == relation->name) &&
                                  (relation->find(name) != nullptr || global_.find_set(relation->id, name) != nullptr));
      if (applies) return {name, local.offset};
    }
    return local;
  }

  std::string local_name(Alias kind, const std::string& global, const Relation& relation) const {
    for (const AliasEntry& alias : text_.aliases) {
      if (alias.kind == kind && original(kind, alias.name, &relation).text == global) return alias.name.text;
    }
    return global;
  }

  const LocalRecord* record_of(schema::RelationId relation) const {
    const auto found = std::ranges::find(subschema_.records, relation, &LocalRecord::relation);
    return found == subschema_.records.end() ? nullptr : &*found;
  }

  bool has_records_of(const SetType& set) const {
    return set.kind != schema::SetKind::record_key && record_of(set.member) != nullptr &&
           (!set.is_owned() || record_of(set.owner) != nullptr);
  }

  void add_record(const RecordEntry& head) {
    const std::vector<DataEntry>& entries = head.items;
    const Relation& relation = global_.relation(original(Alias::record, head.name));
    if (record_of(relation.id) != nullptr ||
        std::ranges::count(subschema_.records, head.name.text, &LocalRecord::name) > 0) {
      throw Error(sqlstate::duplicate_relation, "record \"{}\" is described twice", head.name.text)
          .at(head.name.offset);
    }
    LocalRecord record = entries.empty() ? schema::whole_record(relation) : LocalRecord{relation.id};
    record.name = head.name.text;
    record.restrictions = head.restrictions;
    for (LocalItem& item : record.items) item.name = local_name(Alias::item, item.name, relation);
    if (!head.elements.empty() && (relation.elements.empty() || !entries.empty())) {
      throw Error(sqlstate::invalid_definition, "ELEMENTS is for a record that the DDL describes, in place of items")
          .at(head.name.offset);
    }
    if (entries.empty() && !relation.elements.empty()) choose_elements(relation, head.elements, record);
    std::vector<TextOffset> offsets(1 + record.items.size(), head.name.offset);
    for (const DataEntry& entry : entries) {
      LocalItem item = blame(entry.name.offset, [&] { return make_item(relation, entry); });
      // A set's name may head a group of its columns; the group is then implied by them.
      const bool is_group = &entry != &entries.back() && (&entry + 1)->level > entry.level && (&entry + 1)->level <= 49;
      if (is_group && (item.attributes.size() == 1 || entry.picture)) {
        throw Error(sqlstate::not_supported, "only a set of several columns can be a group item").at(entry.name.offset);
      }
      if (is_group) continue;
      record.items.push_back(std::move(item));
      offsets.push_back(entry.name.offset);
    }
    schema::check_local_record(relation, record, offsets);
    for (const auto& [name, key] : head.keys) record.keys.push_back({name.text, key_parts(record, key)});
    subschema_.records.push_back(std::move(record));
  }

  /// Other languages see the columns of the chosen elements, and those of the identifier and the sets.
  void choose_elements(const Relation& relation, const std::vector<Name>& names, LocalRecord& record) const {
    record.elements.emplace();
    if (names.empty()) return;
    const RecordImage image(global_, relation, relation.name);
    std::vector<const DataField*> chosen;
    for (const Name& name : names) {
      const DataField& field = image.whole().field(original(Alias::item, name, &relation));
      const auto overlaps = [&](const DataField* other) { return other->span().overlaps(field.span()); };
      if (!field.parent->tables().empty() || std::ranges::any_of(chosen, overlaps))
        throw Error(sqlstate::invalid_definition,
                    "\"{}\" is in a table, or shares bytes with another element of the list", name.text)
            .at(name.offset);
      record.elements->push_back(chosen.emplace_back(&field)->number - 1);
    }
    const RecordImage part(global_, relation, relation.name, *record.elements);
    std::erase_if(record.items, [&](const LocalItem& item) {
      const RecordImage::AttributeBytes* column = part.column_at(relation.position(item.attributes.front()));
      return column != nullptr && !column->shown && !relation.identifies_by(item.attributes.front());
    });
  }

  /// A group of a described record stands for its columns.
  std::vector<schema::KeyPart> key_parts(const LocalRecord& record, const SortKey& key) const {
    const Relation& relation = global_.relation(record.relation);
    std::vector<schema::KeyPart> parts;
    for (const auto& [name, descends] : key) {
      const auto item = std::ranges::find(record.items, name.text, &LocalItem::name);
      std::vector<schema::AttributeId> attributes =
          item != record.items.end() ? item->attributes : std::vector<schema::AttributeId>();
      if (attributes.empty() && record.elements) {
        const RecordImage image(global_, relation, relation.name, *record.elements);
        const Span span = image.layout().field(name).span();
        for (const RecordImage::AttributeBytes& column : image.columns()) {
          if (column.shown && span.contains(*column.shown))
            attributes.push_back(relation.attributes[column.position].id);
        }
      }
      if (attributes.empty())
        throw Error(sqlstate::unknown_column, "record \"{}\" has no item \"{}\" that is a column", record.name,
                    name.text)
            .at(name.offset);
      for (const schema::AttributeId attribute : attributes) parts.push_back({attribute, descends});
    }
    return parts;
  }

  void check_key_names() const {
    std::set<std::string> names;
    for (const schema::LocalSet& set : subschema_.sets) names.insert(set.name);
    for (const RecordEntry& record : text_.records) {
      for (const auto& [name, key] : record.keys) {
        if (names.insert(name.text).second) continue;
        throw Error(sqlstate::duplicate_object, "another key or set has the name \"{}\"", name.text).at(name.offset);
      }
    }
  }

  LocalItem make_item(const Relation& relation, const DataEntry& entry) const {
    if (entry.spelling() != DataEntry{entry.level, entry.name, entry.picture, entry.usage}.spelling() ||
        entry.level > 49) {
      throw Error(sqlstate::not_supported, "an item of a subschema can have only a picture and a usage")
          .hint("Describe the record in the DDL; a subschema can then choose its ELEMENTS.");
    }
    const Name name = original(Alias::item, entry.name, &relation);
    const SetType* set = global_.set_standing_for(relation, name.text);
    LocalItem item{entry.name.text, "", set != nullptr ? set->columns : std::vector{relation.attribute(name).id}};
    if (set != nullptr) item.set = set->id;
    if (entry.usage == Usage::database_key)
      throw Error(sqlstate::not_supported, "a database key cannot be stored in a record");
    if (!entry.picture && !entry.usage) return item;
    const ItemFormat format(entry);
    const std::string usage = entry.usage ? fmt::format(" USAGE {}", usage_word(*entry.usage)) : "";
    item.format = trim((entry.picture ? "PIC " + entry.picture->text : "") + usage);
    if (format.has_leading_sign() || format.has_separate_sign()) {
      item.format += fmt::format(" SIGN {}{}", format.has_leading_sign() ? "LEADING" : "TRAILING",
                                 format.has_separate_sign() ? " SEPARATE" : "");
    }
    if (entry.is_justified) item.format += " JUSTIFIED";
    if (entry.is_blank_when_zero) item.format += " BLANK WHEN ZERO";
    const Type type = format.move_type();
    if (item.attributes.size() == 1) {
      item.type = type;
      return item;
    }
    std::uint32_t width = 0;
    for (const schema::AttributeId part : item.attributes) width += relation.attribute(part).type.size;
    if (!type.is_text() || type.size != width) {
      throw Error(sqlstate::type_mismatch, "\"{}\" is several columns together, so its picture can only be X({})",
                  item.name, width);
    }
    return item;
  }

  void add_set(const SetEntry& entry) {
    global_.sets_named(original(Alias::set, entry.name));
    const std::size_t before = subschema_.sets.size();
    for (const auto& [id, set] : global_.sets) {
      const bool may_be_meant = set.name == entry.name.text || !text_.aliases.empty();
      if (!may_be_meant || original(Alias::set, entry.name, &global_.relation(set.member)).text != set.name ||
          !has_records_of(set))
        continue;
      if (std::ranges::count(subschema_.sets, id, &schema::LocalSet::set) > 0)
        throw Error(sqlstate::duplicate_object, "set \"{}\" is described twice", set.name);
      check_clauses(entry, set);
      schema::LocalSet& added = subschema_.sets.emplace_back(entry.clauses);
      added.set = id;
      added.name = entry.name.text;
      added.sort_key = key_parts(*record_of(set.member), entry.sort_key);
    }
    if (subschema_.sets.size() == before) {
      throw Error(sqlstate::invalid_definition, "set \"{}\" needs both its owner and its member in the RECORD SECTION",
                  entry.name.text);
    }
  }

  /// A subschema may tighten the rules of membership, but not loosen them.
  void check_clauses(const SetEntry& entry, const SetType& set) const {
    const schema::Retention least = global_retention(global_, set);
    if (entry.clauses.retention.value_or(least) < least) {
      throw Error(sqlstate::invalid_definition, "the global schema makes set \"{}\" {}", set.name,
                  least == schema::Retention::fixed ? "FIXED" : "MANDATORY");
    }
    if (entry.clauses.insertion == schema::Insertion::manual && is_compulsory(global_, set)) {
      throw Error(sqlstate::invalid_definition, "every member of set \"{}\" needs an owner, so it cannot be MANUAL",
                  set.name);
    }
    if (entry.clauses.selection != schema::SetSelection::by_value) return;
    if (!set.is_owned())
      throw Error(sqlstate::invalid_definition, "the system owns set \"{}\", so it needs no selection", set.name);
    require_items(entry.owner_items, set.owner, global_.relation(set.owner).key(set.owner_key).attributes,
                  "the owner's key");
    require_items(entry.member_items, set.member, set.columns, "the member's items for the set");
  }

  void require_items(const std::vector<Name>& names, schema::RelationId relation,
                     const std::vector<schema::AttributeId>& wanted, std::string_view what) const {
    const std::vector<LocalItem>& items = record_of(relation)->items;
    std::vector<schema::AttributeId> named;
    for (const Name& name : names) {
      const auto item = std::ranges::find(items, name.text, &LocalItem::name);
      if (item == items.end()) {
        throw Error(sqlstate::unknown_column, "record \"{}\" has no item \"{}\"", record_of(relation)->name, name.text)
            .at(name.offset);
      }
      named.insert(named.end(), item->attributes.begin(), item->attributes.end());
    }
    if (named != wanted)
      throw Error(sqlstate::invalid_definition, "here set selection must name {}", what).at(names.front().offset);
  }

  void add_remaining_sets() {
    for (const auto& [id, set] : global_.sets) {
      const bool is_listed = std::ranges::count(subschema_.sets, id, &schema::LocalSet::set) > 0;
      if (is_listed || !has_records_of(set)) continue;
      subschema_.sets.push_back({id, local_name(Alias::set, set.name, global_.relation(set.member))});
    }
  }

  /// A realm that lists no records has those of the schema's area of its name; or with no such area, all that no
  /// earlier realm has.
  void add_realm(const RealmEntry& entry) {
    schema::Realm realm{entry.name.text, {}, entry.restrictions, entry.default_usage};
    if (std::ranges::count(subschema_.realms, realm.name, &schema::Realm::name) > 0) {
      throw Error(sqlstate::duplicate_object, "realm \"{}\" is described twice", realm.name).at(entry.name.offset);
    }
    for (const Name& name : entry.records.value_or(std::vector<Name>())) {
      const auto record = std::ranges::find(subschema_.records, name.text, &LocalRecord::name);
      if (record == subschema_.records.end() || !in_realms_.insert(record->relation).second) {
        throw Error(sqlstate::invalid_definition, "\"{}\" is not a record of the subschema, or is in another realm",
                    name.text)
            .at(name.offset);
      }
      realm.records.push_back(record->relation);
    }
    const auto is_there = [&](const auto& relation) { return relation.second.realm == realm.name; };
    const bool is_area = entry.is_area || std::ranges::any_of(global_.relations, is_there);
    for (const LocalRecord& record : subschema_.records) {
      const bool belongs = !entry.records && (!is_area || global_.relation(record.relation).realm == realm.name);
      if (belongs && in_realms_.insert(record.relation).second) realm.records.push_back(record.relation);
    }
    if (realm.records.empty() && !entry.records && !is_area) {
      throw Error(sqlstate::invalid_definition, "no record is left for realm \"{}\"", realm.name)
          .at(entry.name.offset)
          .hint("List each realm's records: RD realm CONTAINS record ...");
    }
    subschema_.realms.push_back(std::move(realm));
  }

  const SubschemaText& text_;
  const schema::GlobalSchema& global_;
  schema::Subschema subschema_;
  std::set<schema::RelationId> in_realms_;
};

}  // namespace

schema::Subschema compile_subschema(const SubschemaText& text, const schema::GlobalSchema& global) {
  return SubschemaCompiler(text, global).compile();
}

schema::Subschema compile_subschema(const SourceText& written, const schema::GlobalSchema& global) {
  const SourceText source = free_program(written);
  schema::Subschema subschema = source.translating([&] {
    WordReader words(source.text());
    const SubschemaText text = read_subschema(words);
    if (!words.at_end()) words.fail("a section, RD, SD or a level number");
    return compile_subschema(text, global);
  });
  if (subschema.name.empty()) subschema.name = schema::name_from_file(source);
  return subschema;
}

}  // namespace preci::codasyl
