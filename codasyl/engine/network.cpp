#include "codasyl/engine/network.h"

#include <algorithm>

#include "schema/binding/local_view.h"

namespace preci::codasyl {
namespace {

using schema::Insertion;
using schema::Retention;

/// Every relation, with every set.
schema::Subschema whole_schema(const schema::GlobalSchema& global) {
  schema::Subschema whole{global.name};
  for (const auto& [id, relation] : global.relations) {
    schema::LocalRecord& record = whole.records.emplace_back(schema::whole_record(relation));
    if (!relation.elements.empty()) record.elements.emplace();
  }
  return whole;
}

}  // namespace

bool is_compulsory(const schema::GlobalSchema& global, const schema::SetType& set) {
  const schema::Relation& member = global.relation(set.member);
  return std::ranges::all_of(set.columns,
                             [&](schema::AttributeId column) { return member.attribute(column).not_null; });
}

Retention global_retention(const schema::GlobalSchema& global, const schema::SetType& set) {
  const schema::Relation& member = global.relation(set.member);
  const auto identifies = [&](schema::AttributeId column) { return member.identifies_by(column); };
  if (set.is_owned() && std::ranges::all_of(set.columns, identifies)) return Retention::fixed;
  return std::max(set.membership.retention.value_or(Retention::optional),
                  is_compulsory(global, set) ? Retention::mandatory : Retention::optional);
}

void require_schema(const schema::GlobalSchema& global, const Name& name) {
  if (global.name.empty() || global.name == name.text) return;
  throw Error(sqlstate::unknown_schema, "this database has the schema \"{}\", not \"{}\"", global.name, name.text)
      .at(name.offset);
}

std::vector<std::size_t> calc_positions(const RecordView& record) {
  if (record.calc != nullptr) return record.calc->order().key.columns;
  const schema::Relation& relation = *record.relation;
  return relation.is_numbered() ? std::vector<std::size_t>() : relation.positions(relation.identifier().attributes);
}

const SetView* key_for(const RecordView& record, std::span<const std::size_t> positions) {
  const auto found = std::ranges::find_if(record.memberships, [&](const MemberView* member) {
    return member->set->is_key() && std::ranges::count(positions, member->order().key.columns.front()) > 0;
  });
  return found == record.memberships.end() ? nullptr : (*found)->set;
}

const MemberView* RecordView::in(const SetView& set) const {
  const auto found = std::ranges::find(memberships, &set, &MemberView::set);
  return found == memberships.end() ? nullptr : *found;
}

Network::Network(layout::DictionaryPointer dictionary, const Name& subschema_name)
    : dictionary_(std::move(dictionary)), view_chain_{subschema_name.text} {
  const schema::Subschema subschema =
      subschema_name.text.empty() ? whole_schema(global()) : dictionary_->subschema(subschema_name);
  name_ = subschema.name;
  for (const schema::LocalRecord& record : subschema.records) add_record(record);
  for (const schema::LocalSet& set : subschema.sets) add_set(set);
  // Only a CODASYL subschema lists its sets. Any other has those between its records; and all have their keys.
  for (const auto& [id, set] : global().sets) {
    const bool is_implied = subschema.interface != interface_name || set.kind == schema::SetKind::record_key;
    if (is_implied && by_relation_.contains(set.member) && (!set.is_owned() || by_relation_.contains(set.owner)))
      add_set({id, set.name});
  }
  for (const schema::LocalRecord& record : subschema.records) {
    for (const schema::LocalKey& key : record.keys) {
      add_member(sets_.emplace_back(SetView{sets_.size(), key.name, schema::SetKind::record_key}),
                 *by_relation_.at(record.relation), key.parts, {});
    }
  }
  add_realms(subschema);
}

void Network::add_record(const schema::LocalRecord& local) {
  const schema::Relation& relation = global().relation(local.relation);
  RecordView& record =
      records_.emplace_back(RecordView{records_.size(), local.name, local.alias, &relation, 0, local.restrictions});
  by_relation_[relation.id] = &record;
  if (!local.elements) return add_items(local, record);
  try {
    record.image = std::make_unique<RecordImage>(global(), relation, local.name, *local.elements, local.items);
  } catch (const Error& fault) {
    // Its place is in the description, and not in the text that is being run.
    throw Error(fault.state(), "the description of \"{}\" is wrong: {}", relation.name, fault.what());
  }
}

void Network::add_items(const schema::LocalRecord& local, RecordView& record) const {
  const schema::Relation& relation = *record.relation;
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
    record.items.back().clauses = item.format;
    if (item.format.starts_with("PIC "))
      record.items.back().picture = Picture::parse(item.format.substr(4, item.format.find(' ', 4) - 4));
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
  auto set = std::ranges::find_if(sets_, [&](const SetView& other) {
    return other.name == local.name && other.members.front()->binding.set->is_in_family_of(type);
  });
  const schema::SetBinding binding = schema::bind(*dictionary_, type);
  if (set == sets_.end()) {
    RecordView* owner = type.is_owned() ? by_relation_.at(type.owner) : nullptr;
    set = sets_.insert(set, {sets_.size(), local.name, type.kind, local.restrictions, owner, binding.owner_key,
                             binding.owner_columns.columns});
    if (owner != nullptr) owner->owned.push_back(&*set);
  }
  RecordView& record = *by_relation_.at(type.member);
  MemberView& member = add_member(*set, record, local.sort_key, type.id);
  by_set_[type.id] = &member;
  member.binding = binding;
  member.selection = local.selection;
  const auto is_described = [&](std::size_t position) { return record.image->column_at(position) != nullptr; };
  // A structural set: its columns are items that a program fills.
  if (record.image && type.is_owned() && local.selection == schema::SetSelection::unstated &&
      std::ranges::all_of(member.positions(), is_described))
    member.selection = schema::SetSelection::by_value;
  const Insertion usual = member.selection == schema::SetSelection::by_value ? Insertion::automatic : Insertion::manual;
  member.insertion = is_compulsory(global(), type)
                         ? Insertion::automatic
                         : local.insertion.value_or(type.membership.insertion.value_or(usual));
  member.retention = std::max(local.retention.value_or(Retention::optional), global_retention(global(), type));
  if (set->is_key() && record.calc == nullptr && record.relation->is_numbered()) record.calc = &member;
}

MemberView& Network::add_member(SetView& set, RecordView& record, const std::vector<schema::KeyPart>& own_key,
                                schema::SetId id) {
  MemberView& member = members_.emplace_back(
      MemberView{.number = members_.size(), .set = &set, .record = &record, .retention = Retention::mandatory});
  if (!own_key.empty()) member.own_order = schema::bind(global(), *record.relation, id, {own_key});
  set.members.push_back(&member);
  record.memberships.push_back(&member);
  return member;
}

/// A record that the subschema puts in no realm is in that of its relation, or else in one named after the subschema.
void Network::add_realms(const schema::Subschema& subschema) {
  std::map<schema::RelationId, RecordView*> unplaced = by_relation_;
  const auto place = [&](RealmView& realm, schema::RelationId relation) {
    RecordView* record = unplaced.extract(relation).mapped();
    record->realm = realm.number;
    realm.records.push_back(record);
  };
  for (const schema::Realm& local : subschema.realms) {
    RealmView& realm =
        realms_.emplace_back(RealmView{realms_.size(), local.name, {}, local.restrictions, local.default_usage});
    for (const schema::RelationId relation : local.records) place(realm, relation);
  }
  for (const RecordView& record : records_) {
    if (!unplaced.contains(record.relation->id)) continue;
    const std::string& name = record.relation->realm.empty() ? name_ : record.relation->realm;
    const auto realm = std::ranges::find(realms_, name, &RealmView::name);
    place(realm != realms_.end() ? *realm : realms_.emplace_back(RealmView{realms_.size(), name}), record.relation->id);
  }
  if (realms_.empty()) realms_.push_back({0, name_});
}

const RecordView* Network::find_record(std::string_view name) const {
  const auto found = std::ranges::find_if(
      records_, [&](const RecordView& record) { return record.name == name || record.alias == name; });
  return found == records_.end() ? nullptr : &*found;
}

const RecordView* Network::find_record(schema::RelationId relation) const {
  const auto found = by_relation_.find(relation);
  return found == by_relation_.end() ? nullptr : found->second;
}

const MemberView* Network::find_member(schema::SetId set) const {
  const auto found = by_set_.find(set);
  return found == by_set_.end() ? nullptr : found->second;
}

const SetView* Network::find_set(const Name& name, const RecordView* member) const {
  std::vector<const SetView*> found;
  for (const SetView& set : sets_) {
    if (set.name != name.text) continue;
    if (member != nullptr && member->in(set) != nullptr) return &set;
    found.push_back(&set);
  }
  if (found.size() <= 1) return found.empty() ? nullptr : found.front();
  throw Error(sqlstate::ambiguous_column, "both \"{}\" and \"{}\" have a set \"{}\"",
              found[0]->members[0]->record->name, found[1]->members[0]->record->name, name.text)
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
