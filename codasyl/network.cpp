#include "codasyl/network.h"

#include <algorithm>

#include "schema/local_view.h"

namespace preci::codasyl {
namespace {

using schema::Retention;

/// Every relation, with every set.
schema::Subschema whole_schema(const schema::GlobalSchema& global) {
  schema::Subschema whole{global.name};
  for (const auto& [id, relation] : global.relations) whole.records.push_back(schema::whole_record(relation));
  return whole;
}

}  // namespace

Retention global_retention(const schema::GlobalSchema& global, const schema::SetType& set) {
  const schema::Relation& member = global.relation(set.member);
  if (std::ranges::all_of(set.columns, [&](schema::AttributeId column) { return member.identifies_by(column); }))
    return Retention::fixed;
  const bool required =
      std::ranges::all_of(set.columns, [&](schema::AttributeId column) { return member.attribute(column).not_null; });
  return required ? Retention::mandatory : Retention::optional;
}

void require_schema(const schema::GlobalSchema& global, const Name& name) {
  if (global.name.empty() || global.name == name.text) return;
  throw Error(sqlstate::unknown_schema, "this database has the schema \"{}\", not \"{}\"", global.name, name.text)
      .at(name.offset);
}

Network::Network(layout::DictionaryPointer dictionary, const Name& subschema_name)
    : dictionary_(std::move(dictionary)) {
  const schema::Subschema subschema =
      subschema_name.text.empty() ? whole_schema(global()) : dictionary_->subschema(subschema_name);
  for (const schema::LocalRecord& record : subschema.records) add_record(record);
  for (const schema::LocalSet& set : subschema.sets) add_set(set);
  // Only a CODASYL subschema lists its sets. Any other has those between its records.
  for (const auto& [id, set] : global().sets) {
    if (subschema.interface != interface_name && record_of(set.owner) != nullptr && record_of(set.member) != nullptr)
      add_set({id, set.name});
  }
  schema::Realm rest{subschema.name};
  for (const RecordView& record : records_) rest.records.push_back(record.relation->id);
  for (const schema::Realm& realm : subschema.realms) {
    add_realm(realm);
    for (const schema::RelationId placed : realm.records) std::erase(rest.records, placed);
  }
  if (!rest.records.empty() || realms_.empty()) add_realm(rest);
}

RecordView* Network::record_of(schema::RelationId relation) {
  const auto found =
      std::ranges::find_if(records_, [&](const RecordView& record) { return record.relation->id == relation; });
  return found == records_.end() ? nullptr : &*found;
}

void Network::add_record(const schema::LocalRecord& local) {
  const schema::Relation& relation = global().relation(local.relation);
  RecordView& record = records_.emplace_back(RecordView{records_.size(), local.name, local.alias, &relation});
  for (const schema::LocalItem& item : local.items) {
    const std::vector<std::size_t> positions = relation.positions(item.attributes);
    if (positions.size() > 1) {
      for (const std::size_t part : positions)
        record.items.push_back({relation.attributes[part].name, "", part, relation.attributes[part].type});
      record.groups.emplace_back(item.name, positions);
      if (!item.alias.empty()) record.groups.emplace_back(item.alias, positions);
      continue;
    }
    record.items.push_back({item.name, item.alias, positions[0],
                            item.type == Type{} ? relation.attributes[positions[0]].type : item.type});
    if (!item.format.empty())
      record.items.back().picture = Picture::parse(item.format.substr(0, item.format.find(' ')));
  }
  for (const schema::SetType* set : global().sets_with_member(relation.id)) {
    const std::vector<std::size_t> positions = relation.positions(set->columns);
    const auto is_item = [&](std::size_t position) {
      return std::ranges::count(record.items, position, &ItemView::position) > 0;
    };
    const bool is_named = std::ranges::count(local.items, set->name, &schema::LocalItem::name) > 0;
    if (positions.size() > 1 && !is_named && std::ranges::all_of(positions, is_item))
      record.groups.emplace_back(set->name, positions);
  }
}

void Network::add_set(const schema::LocalSet& local) {
  const schema::SetType& type = global().sets.at(local.set);
  RecordView* owner = record_of(type.owner);
  RecordView* member = record_of(type.member);
  const schema::Key& key = owner->relation->key(type.owner_key);
  const Retention least = global_retention(global(), type);
  const bool automatic = local.insertion ? local.insertion == schema::Insertion::automatic
                                         : local.selection == schema::SetSelection::by_value;
  const SetView& set = sets_.emplace_back(SetView{
      sets_.size(), local.name, &type, owner, member, static_cast<std::size_t>(&key - owner->relation->keys.data()),
      owner->relation->positions(key.attributes), member->relation->positions(type.columns), local.selection,
      automatic || least != Retention::optional ? schema::Insertion::automatic : schema::Insertion::manual,
      std::max(local.retention.value_or(least), least)});
  owner->sets.push_back(&set);
  if (member != owner) member->sets.push_back(&set);
}

void Network::add_realm(const schema::Realm& realm) {
  RealmView& added = realms_.emplace_back(RealmView{realms_.size(), realm.name});
  for (const schema::RelationId relation : realm.records) {
    record_of(relation)->realm = added.number;
    added.records.push_back(record_of(relation));
  }
}

const RecordView* Network::find_record(std::string_view name) const {
  const auto found = std::ranges::find_if(
      records_, [&](const RecordView& record) { return record.name == name || record.alias == name; });
  return found == records_.end() ? nullptr : &*found;
}

const SetView* Network::find_set(const Name& name, const RecordView* member) const {
  std::vector<const SetView*> found;
  for (const SetView& set : sets_) {
    if (set.name != name.text) continue;
    if (set.member == member) return &set;
    found.push_back(&set);
  }
  if (found.size() <= 1) return found.empty() ? nullptr : found.front();
  throw Error(sqlstate::ambiguous_column, "both \"{}\" and \"{}\" have a set \"{}\"", found[0]->member->name,
              found[1]->member->name, name.text)
      .at(name.offset)
      .hint("Name the member record in the statement, or give one set an alias in a subschema.");
}

const RealmView* Network::find_realm(std::string_view name) const {
  const auto found = std::ranges::find(realms_, name, &RealmView::name);
  return found == realms_.end() ? nullptr : &*found;
}

const RecordView& Network::record(const Name& name) const {
  const RecordView* found = find_record(name.text);
  if (found == nullptr) fail_unknown(name, "record", sqlstate::unknown_relation);
  return *found;
}

const SetView& Network::set(const Name& name, const RecordView* member) const {
  const SetView* found = find_set(name, member);
  if (found == nullptr) fail_unknown(name, "set", sqlstate::unknown_object);
  return *found;
}

void Network::fail_unknown(const Name& name, std::string_view kind, SqlState state) const {
  std::vector<std::string> names;
  const auto add = [&](std::string_view word, const auto& things) {
    for (const auto& thing : things) {
      if (kind.find(word) != kind.npos) names.push_back(thing.name);
    }
  };
  add("record", records_);
  add("set", sets_);
  add("realm", realms_);
  throw Error(state, "there is no {} \"{}\"", kind, name.text).at(name.offset).hint(suggest(name.text, names));
}

}  // namespace preci::codasyl
