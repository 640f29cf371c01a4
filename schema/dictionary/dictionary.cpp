#include "schema/dictionary/dictionary.h"

#include <algorithm>

#include "base/support/function_ref.h"
#include "base/support/text.h"
#include "base/values/cast.h"
#include "schema/dictionary/placement.h"

namespace preci::schema {
namespace {

bool contains(const std::vector<AttributeId>& attributes, AttributeId attribute) {
  return std::ranges::count(attributes, attribute) > 0;
}

std::string name_stem(const Relation& relation, const std::vector<AttributeId>& attributes) {
  std::string stem = relation.name;
  for (const AttributeId attribute : attributes) stem += '_' + relation.attribute(attribute).name;
  return stem;
}

std::string index_name(const Dictionary& dictionary, std::string name, std::string_view stem, std::string_view suffix,
                       std::size_t attributes) {
  if (attributes > max_key_attributes) {
    throw Error(sqlstate::too_many_columns, "a key may have at most {} columns", max_key_attributes);
  }
  const auto is_taken = [&](std::string_view wanted) {
    return dictionary.relation_with_index(wanted) || dictionary.find_link(wanted) != nullptr;
  };
  if (name.empty()) return unused_name(stem, suffix, is_taken);
  if (is_taken(name)) throw Error(sqlstate::duplicate_relation, "a key or index named \"{}\" already exists", name);
  return name;
}

std::uint32_t next_id(Dictionary& dictionary, Persistence persistence) {
  return static_cast<std::uint32_t>(dictionary.new_id(persistence == Persistence::temporary));
}

Key hidden_identifier(Dictionary& dictionary, RelationId relation) {
  const AttributeId attribute =
      dictionary.add_attribute(relation, {{}, "", {TypeId::bigint}, true, Role::hidden_identifier});
  return {KeyId{next_id(dictionary, dictionary.global.relation(relation).persistence)}, "", {attribute}};
}

void require_new_attribute(const Relation& relation, std::string_view name) {
  if (name.empty() || relation.find(name) == nullptr) return;
  throw Error(sqlstate::duplicate_column, "column \"{}\" of relation \"{}\" already exists", name, relation.name);
}

void require_flag_column(const Relation& member, const SetType& set) {
  const bool is_flag = set.kind == SetKind::singular && set.columns.size() == 1 &&
                       member.attribute(set.columns.front()).type.id == TypeId::boolean;
  if (is_flag || set.columns.empty()) return;
  throw Error(sqlstate::type_mismatch, "the system owns set \"{}\", so its column can only be one boolean", set.name);
}

bool sorts_by(const std::vector<KeyPart>& key, AttributeId attribute) {
  return std::ranges::count(key, attribute, &KeyPart::attribute) > 0;
}

/// Refuses to drop an attribute that gives records their order or their bytes.
void require_dispensable(const GlobalSchema& global, const Relation& relation, AttributeId attribute) {
  std::string user;
  for (const SetType* set : global.sets_with_member(relation.id)) {
    if (sorts_by(set->order.key, attribute)) user = fmt::format("the order of set \"{}\"", set->name);
  }
  for (const Element& element : relation.elements) {
    if (contains(element.attributes, attribute)) user = "the record's description";
  }
  if (user.empty()) return;
  throw Error(sqlstate::dependent_objects, "column \"{}\" of \"{}\" cannot be dropped, because {} needs it",
              relation.attribute(attribute).name, relation.name, user);
}

/// Chooses the owner's key, and puts the set's columns in its order.
void refer_to_key(const Relation& owner, const std::vector<AttributeId>& owner_columns, SetType& set) {
  const std::vector<AttributeId>& named = owner_columns.empty() ? owner.identifier().attributes : owner_columns;
  const auto key = std::ranges::find_if(owner.keys, [&](const Key& candidate) {
    return !candidate.name.empty() && std::ranges::is_permutation(candidate.attributes, named);
  });
  if (key == owner.keys.end()) {
    throw Error(sqlstate::invalid_foreign_key, "set \"{}\" needs a primary or unique key of \"{}\" to refer to",
                set.name, owner.name);
  }
  if (named.size() != set.columns.size()) {
    throw Error(sqlstate::invalid_foreign_key, "set \"{}\" has {} columns, but the key of \"{}\" has {}", set.name,
                set.columns.size(), owner.name, named.size());
  }
  const std::vector<AttributeId> written = std::exchange(set.columns, {});
  for (const AttributeId part : key->attributes)
    set.columns.push_back(written[std::ranges::find(named, part) - named.begin()]);
  set.owner_key = key->id;
}

/// Members find their owner by key bytes, so equal values must be encoded alike.
void require_matching_types(const GlobalSchema& global, const SetType& set) {
  if (!set.is_owned()) return require_flag_column(global.relation(set.member), set);
  const Relation& owner = global.relation(set.owner);
  for (std::size_t i = 0; i < set.columns.size(); ++i) {
    const Attribute& column = global.relation(set.member).attribute(set.columns[i]);
    const Attribute& key = owner.attribute(owner.key(set.owner_key).attributes[i]);
    const bool alike = column.type.family() == key.type.family() &&
                       column.type.representation() == key.type.representation() &&
                       (key.type.family() != Family::time || column.type.id == key.type.id);
    if (!alike) {
      throw Error(sqlstate::type_mismatch, "in set \"{}\", column \"{}\" is {} but the owner's \"{}\" is {}", set.name,
                  column.name, column.type.name(), key.name, key.type.name());
    }
  }
}

void check_cleared_columns(const Relation& member, const SetType& set) {
  for (const AttributeId column : set.cleared_columns) {
    if (set.on_delete != ReferentialAction::set_null && set.on_delete != ReferentialAction::set_default)
      throw Error(sqlstate::syntax_error, "only SET NULL and SET DEFAULT take a list of columns");
    if (contains(set.columns, column)) continue;
    throw Error(sqlstate::invalid_column_reference,
                "ON DELETE cannot set column \"{}\", which is not one of set \"{}\"", member.attribute(column).name,
                set.name);
  }
}

/// After a crash, or at the end of a session, neither may be left without the other.
void require_same_persistence(const GlobalSchema& global, const SetType& set) {
  const Relation& owner = global.relation(set.owner);
  const Relation& member = global.relation(set.member);
  if (set.owner == set.member ||
      (owner.persistence == member.persistence && owner.persistence != Persistence::shadowed))
    return;
  const Relation& odd = owner.persistence != Persistence::logged ? owner : member;
  throw Error(sqlstate::invalid_definition, "set \"{}\" cannot join \"{}\" to \"{}\", since \"{}\" is {}", set.name,
              member.name, owner.name, odd.name, odd.persistence == Persistence::shadowed ? "private" : "temporary");
}

void disable_subschemas(Dictionary& dictionary, const std::string& lost, FunctionRef<bool(const Subschema&)> uses) {
  for (auto& [name, subschema] : dictionary.subschemas) {
    if (uses(subschema)) subschema = {.name = name, .interface = subschema.interface, .lost_item = lost};
  }
}

bool has_item(const Subschema& subschema, FunctionRef<bool(const LocalItem&)> matches) {
  return std::ranges::any_of(subschema.records,
                             [&](const LocalRecord& record) { return std::ranges::any_of(record.items, matches); });
}

void drop_dependent(Dictionary& dictionary, const SetType& set, Dependents dependents) {
  if (dependents == Dependents::drop) return dictionary.drop_set(set.id);
  throw Error(sqlstate::dependent_objects, "set \"{}\" of relation \"{}\" depends on \"{}\"", set.name,
              dictionary.global.relation(set.member).name, dictionary.global.relation(set.owner).name)
      .hint("Drop that constraint first, or add CASCADE to drop it too.");
}

/// Storage must not stand in the way of a new type. So if the bounds mean nothing in it, there are none, and the
/// partitions go by hash.
std::vector<Value> converted_bounds(std::vector<Value> bounds, Type from, Type to) {
  if (!can_cast(from, to, CastMode::assignment)) return {};
  try {
    for (Value& bound : bounds) bound = cast(bound, from, to);
  } catch (const Error&) {
    return {};
  }
  const auto is_out_of_order = [](const Value& a, const Value& b) { return std::is_gteq(compare(a, b)); };
  return std::ranges::adjacent_find(bounds, is_out_of_order) == bounds.end() ? bounds : std::vector<Value>();
}

}  // namespace

std::string unused_name(std::string_view stem, std::string_view suffix, FunctionRef<bool(std::string_view)> is_taken) {
  while (stem.size() > max_name_bytes - 16) stem = stem.substr(0, byte_offset(stem, character_count(stem) - 1));
  std::string name = fmt::format("{}_{}", stem, suffix);
  for (int number = 1; is_taken(name); ++number) name = fmt::format("{}_{}{}", stem, suffix, number);
  return name;
}

std::vector<std::string> newly_disabled(const Dictionary& before, const Dictionary& after) {
  std::vector<std::string> warnings;
  for (const auto& [name, subschema] : after.subschemas) {
    if (subschema.lost_item == before.subschemas.at(name).lost_item) continue;
    warnings.push_back(fmt::format("subschema \"{}\" uses {}, and is now disabled", name, subschema.lost_item));
  }
  for (const auto& [name, module] : after.global.modules) {
    if (const auto lost = lost_item(after, module); lost && !lost_item(before, module))
      warnings.push_back(fmt::format("program \"{}\" uses {}, and is now disabled", name, *lost));
  }
  return warnings;
}

bool needs_time_zone(Type from, Type to) {
  return (from.id == TypeId::timestamp_with_zone) != (to.id == TypeId::timestamp_with_zone);
}

std::vector<AttributeId> attributes_of(const std::vector<KeyPart>& parts) {
  std::vector<AttributeId> attributes;
  for (const KeyPart& part : parts) attributes.push_back(part.attribute);
  return attributes;
}

std::string default_identifier_name(std::string_view relation) {
  return unused_name(relation, "pkey", [](std::string_view) { return false; });
}

void Dictionary::require_new_name(const Name& name, bool temporary) const {
  const SchemaObject namesake = find_object(global, name.text, temporary);
  if (!namesake) return;
  throw Error(sqlstate::duplicate_relation, "{} \"{}\" already exists",
              namesake.relation != nullptr ? "relation" : namesake.kind(), name.text)
      .at(name.offset);
}

RelationId Dictionary::add_relation(const Name& name, Persistence persistence) {
  require_new_name(name, persistence == Persistence::temporary);
  const RelationId id{next_id(*this, persistence)};
  Relation& relation = global.relations[id] = {.id = id, .name = name.text, .persistence = persistence};
  relation.keys.push_back(hidden_identifier(*this, id));
  return id;
}

AttributeId Dictionary::add_attribute(RelationId id, Attribute attribute) {
  Relation& relation = global.relations.at(id);
  require_new_attribute(relation, attribute.name);
  if (!attribute.type.is_storable()) {
    throw Error(sqlstate::not_supported, "column \"{}\" cannot be stored, since it is of type {}", attribute.name,
                attribute.type.name())
        .hint("Cast it to text.");
  }
  if (relation.attributes.size() > max_attributes) {
    throw Error(sqlstate::too_many_columns, "a relation may have at most {} columns", max_attributes);
  }
  attribute.id = AttributeId{next_id(*this, relation.persistence)};
  return relation.attributes.emplace_back(std::move(attribute)).id;
}

void Dictionary::set_identifier(RelationId id, std::string name, const std::vector<AttributeId>& attributes) {
  Relation& relation = global.relations.at(id);
  if (!relation.has_hidden_identifier()) {
    throw Error(sqlstate::invalid_definition, "relation \"{}\" already has a primary key", relation.name);
  }
  name = index_name(*this, std::move(name), relation.name, "pkey", attributes.size());
  std::erase_if(relation.attributes,
                [](const Attribute& attribute) { return attribute.role == Role::hidden_identifier; });
  relation.keys.front() = {KeyId{next_id(*this, relation.persistence)}, std::move(name), attributes};
  for (const AttributeId attribute : attributes) relation.attribute(attribute).not_null = true;
  tidy_storage(*this, id);
  disable_subschemas(
      *this, fmt::format("the hidden identifier of \"{}\"", relation.name), [&](const Subschema& subschema) {
        const auto is_shown = [&](AttributeId part) {
          return has_item(subschema, [&](const LocalItem& item) { return contains(item.attributes, part); });
        };
        return std::ranges::count(subschema.records, id, &LocalRecord::relation) > 0 &&
               !std::ranges::all_of(attributes, is_shown);
      });
}

void Dictionary::add_key(RelationId id, std::string name, const std::vector<AttributeId>& attributes) {
  Relation& relation = global.relations.at(id);
  name = index_name(*this, std::move(name), name_stem(relation, attributes), "key", attributes.size());
  relation.keys.push_back({KeyId{next_id(*this, relation.persistence)}, std::move(name), attributes});
}

SetId Dictionary::add_set(SetType set, const std::vector<AttributeId>& owner_columns) {
  const Relation& member = global.relation(set.member);
  const auto is_taken = [&](std::string_view name) { return global.find_set(set.member, name) != nullptr; };
  if (set.name.empty())
    set.name = unused_name(split_name(global, name_stem(member, set.columns)).second, "fkey", is_taken);
  if (is_taken(set.name)) {
    throw Error(sqlstate::duplicate_object, "relation \"{}\" already has a set named \"{}\"", member.name, set.name);
  }
  if (set.is_owned()) {
    refer_to_key(global.relation(set.owner), owner_columns, set);
    require_same_persistence(global, set);
  }
  require_matching_types(global, set);
  check_cleared_columns(member, set);
  set.id = SetId{next_id(*this, global.relation(set.member).persistence)};
  return global.sets.emplace(set.id, set).first->first;
}

void Dictionary::order_set(SetId id, std::vector<KeyPart> key, Arrival arrival) {
  SetType& set = global.sets.at(id);
  if (set.order.is_declared()) throw Error(sqlstate::duplicate_object, "set \"{}\" already has an order", set.name);
  if (key.size() > max_key_attributes)
    throw Error(sqlstate::too_many_columns, "a key may have at most {} columns", max_key_attributes);
  set.order = {std::move(key), arrival};
  if (arrival != Arrival::by_identifier)
    set.order.fractional_key = add_attribute(set.member, {.type = {TypeId::bytea}, .role = Role::fractional_key});
  for (const auto& [other_id, other] : global.sets) {
    const bool agrees =
        set.order.key.empty() ? other.order.key.empty() && other.order.arrival == arrival : !other.order.key.empty();
    if (agrees || !other.is_in_family_of(set)) continue;
    throw Error(sqlstate::invalid_definition, "set \"{}\" has another order for \"{}\"", set.name,
                global.relation(other.member).name);
  }
}

void Dictionary::add_secondary_key(RelationId relation, SecondaryKey key) {
  const std::vector<AttributeId> attributes = attributes_of(key.parts);
  key.name = index_name(*this, key.name, name_stem(global.relation(relation), attributes), "idx", attributes.size());
  storage.relations[relation].secondary_keys.push_back(std::move(key));
}

void Dictionary::rename(ObjectId object, const Name& name) {
  require_new_name(name, is_temporary(object));
  const SchemaObject found = find_object(global, object);
  (found.relation != nullptr ? global.relations.at(found.relation->id).name
   : found.view != nullptr   ? global.views.at(found.view->id).name
                             : global.sequences.at(found.sequence->id).name) = name.text;
}

void Dictionary::rename_attribute(RelationId id, AttributeId attribute, const Name& name) {
  Relation& relation = global.relations.at(id);
  blame(name.offset, [&] { require_new_attribute(relation, name.text); });
  relation.attribute(attribute).name = name.text;
}

void Dictionary::change_type(RelationId relation, AttributeId id, Type type, std::optional<AttributeId> source) {
  Attribute& attribute = global.relations.at(relation).attribute(id);
  if (attribute.role != Role::ordinary || (!source && !can_cast(attribute.type, type, CastMode::assignment))) {
    throw Error(sqlstate::type_mismatch, "column \"{}\" cannot be changed from {} to {}", attribute.name,
                attribute.type.name(), type.name())
        .hint("USING may say how to convert it.");
  }
  require_unused(object_id(id), fmt::format("column \"{}\" cannot change its type", attribute.name));
  if (!attribute.default_value.is_null() && !can_cast(attribute.type, type, CastMode::assignment))
    throw Error(sqlstate::type_mismatch, "the default of column \"{}\" cannot be converted to {}", attribute.name,
                type.name())
        .hint("Drop it first.");
  attribute.default_value = cast(attribute.default_value, attribute.type, type);
  auto& partitioning = storage.relations[relation].transformations.partitioning;
  if (partitioning && partitioning->attribute == id)
    partitioning->bounds = converted_bounds(partitioning->bounds, attribute.type, type);
  attribute.taken_from = source.value_or(AttributeId{});
  attribute.type = type;
  for (const auto& [set_id, set] : global.sets) require_matching_types(global, set);
  // A physical size that suited the old type may not suit the new.
  for (StoredItem& item : storage.relations[relation].items) {
    if (item.attribute == id) item.bytes = 0;
  }
  if (source) drop_attribute(relation, *source, Dependents::refuse);
}

void Dictionary::drop_relation(RelationId relation, Dependents dependents) {
  disable_subschemas(*this, fmt::format("relation \"{}\"", global.relation(relation).name),
                     [&](const Subschema& subschema) {
                       return std::ranges::count(subschema.records, relation, &LocalRecord::relation) > 0;
                     });
  Relation& doomed = global.relations.at(relation);
  drop_links([&](const Link& link) { return link.owner == relation || link.member == relation; });
  const std::string description = fmt::format("table \"{}\"", doomed.name);
  for (const Check& check : std::exchange(doomed.checks, {})) global.comments.erase(check.id);
  for (const Key& key : doomed.keys) global.comments.erase(object_id(key.id));
  for (Attribute& attribute : doomed.attributes) attribute.default_expression.reset();
  release(object_id(relation), description, dependents);
  for (const Attribute& attribute : doomed.attributes) release(object_id(attribute.id), description, dependents);
  for (const SetType* set : global.sets_with_member(relation)) drop_set(set->id);
  for (const SetType* set : global.sets_with_owner(relation)) drop_dependent(*this, *set, dependents);
  storage.relations.erase(relation);
  global.relations.erase(relation);
}

void Dictionary::drop_attribute(RelationId id, AttributeId attribute, Dependents dependents) {
  Relation& relation = global.relations.at(id);
  const std::string lost = fmt::format("column \"{}\" of \"{}\"", relation.attribute(attribute).name, relation.name);
  require_dispensable(global, relation, attribute);
  disable_subschemas(*this, lost, [&](const Subschema& subschema) {
    const auto is_key = [&](const LocalKey& key) { return sorts_by(key.parts, attribute); };
    return has_item(subschema, [&](const LocalItem& item) { return contains(item.attributes, attribute); }) ||
           std::ranges::any_of(subschema.sets,
                               [&](const LocalSet& set) { return sorts_by(set.sort_key, attribute); }) ||
           std::ranges::any_of(subschema.records,
                               [&](const LocalRecord& record) { return std::ranges::any_of(record.keys, is_key); });
  });
  std::erase_if(relation.checks, [&](const Check& check) { return check.condition.uses(object_id(attribute)); });
  relation.attribute(attribute).default_expression.reset();
  release(object_id(attribute), lost, dependents);
  drop_links([&](const Link& link) { return contains(link.columns, attribute); });
  for (const SetType* set : global.sets_with_member(id)) {
    if (contains(set->columns, attribute)) drop_set(set->id);
  }
  for (const Key& key : std::vector(relation.keys)) {
    if (contains(key.attributes, attribute)) drop_key(id, key.id, dependents);
  }
  std::erase_if(relation.attributes, [&](const Attribute& candidate) { return candidate.id == attribute; });
  tidy_storage(*this, id);
}

void Dictionary::drop_key(RelationId id, KeyId key, Dependents dependents) {
  for (const SetType* set : global.sets_with_owner(id)) {
    if (set->owner_key == key) drop_dependent(*this, *set, dependents);
  }
  for (auto& [link_id, link] : global.links) {
    if (link.owner_key != key) continue;
    if (dependents == Dependents::refuse) {
      throw Error(sqlstate::dependent_objects, "link \"{}\" depends on this key of \"{}\"", link.name,
                  global.relation(id).name)
          .hint("Drop the link first, or add CASCADE to drop it too.");
    }
    link.has_own_key = false;
  }
  drop_links([&](const Link& link) { return link.owner_key == key; });
  global.comments.erase(object_id(key));
  Relation& relation = global.relations.at(id);
  if (relation.identifier().id == key) {
    for (Attribute& attribute : relation.attributes) {
      if (attribute.role == Role::serial_identifier) attribute.role = Role::ordinary;
    }
    relation.keys.front() = hidden_identifier(*this, id);
  } else {
    std::erase_if(relation.keys, [&](const Key& candidate) { return candidate.id == key; });
  }
  tidy_storage(*this, id);
}

void Dictionary::drop_set(SetId set) {
  disable_subschemas(*this, fmt::format("set \"{}\"", global.sets.at(set).name), [&](const Subschema& subschema) {
    return std::ranges::count(subschema.sets, set, &LocalSet::set) > 0 ||
           has_item(subschema, [&](const LocalItem& item) { return item.set == set; });
  });
  global.comments.erase(object_id(set));
  storage.sets.erase(set);
  const SetType& doomed = global.sets.at(set);
  std::erase_if(global.relations.at(doomed.member).attributes,
                [&](const Attribute& attribute) { return attribute.id == doomed.order.fractional_key; });
  if (storage.of(doomed.member).via == set) storage.relations[doomed.member].via.reset();
  global.sets.erase(set);
}

std::optional<RelationId> Dictionary::relation_with_index(std::string_view name) const {
  for (const auto& [id, relation] : global.relations) {
    const bool has_index = std::ranges::count(storage.of(id).secondary_keys, name, &SecondaryKey::name) > 0;
    if (has_index || relation.find_key(name) != nullptr) return id;
  }
  return std::nullopt;
}

const Subschema& Dictionary::subschema(const Name& name) const {
  const auto found = subschemas.find(name.text);
  if (found == subschemas.end()) {
    std::vector<std::string> names;
    for (const auto& [known, subschema] : subschemas) names.push_back(known);
    throw Error(sqlstate::unknown_schema, "subschema \"{}\" does not exist", name.text)
        .at(name.offset)
        .hint(suggest(name.text, names));
  }
  if (!found->second.lost_item.empty()) {
    throw Error(sqlstate::wrong_state, "subschema \"{}\" is disabled, because {} was dropped", name.text,
                found->second.lost_item)
        .at(name.offset)
        .hint("Correct its definition and run it again.");
  }
  return found->second;
}

Dictionary Dictionary::take_temporary() {
  Dictionary temporary{.last_temporary_id = std::exchange(last_temporary_id, Dictionary().last_temporary_id)};
  const auto move_tail = [&]<class Id, class Item>(std::map<Id, Item>& from, std::map<Id, Item>& to) {
    const auto first = from.upper_bound(Id{last_temporary_id});
    to.insert(first, from.end());
    from.erase(first, from.end());
  };
  move_tail(global.relations, temporary.global.relations);
  move_tail(global.sets, temporary.global.sets);
  move_tail(global.views, temporary.global.views);
  move_tail(global.sequences, temporary.global.sequences);
  move_tail(global.comments, temporary.global.comments);
  move_tail(storage.relations, temporary.storage.relations);
  move_tail(storage.sets, temporary.storage.sets);
  const auto require_lasting = [](const StoredExpression& stored_expression, const Relation& relation) {
    if (std::ranges::none_of(stored_expression.bound_names, is_temporary, &BoundName::object)) return;
    throw Error(sqlstate::invalid_definition, "a rule of \"{}\" cannot use a temporary sequence", relation.name);
  };
  for (const auto& [id, relation] : global.relations) {
    for (const Check& check : relation.checks) require_lasting(check.condition, relation);
    for (const Attribute& attribute : relation.attributes) {
      if (attribute.default_expression) require_lasting(*attribute.default_expression, relation);
    }
  }
  for (const auto& [name, subschema] : subschemas) {
    for (const LocalRecord& record : subschema.records) {
      if (global.relations.contains(record.relation)) continue;
      throw Error(sqlstate::invalid_definition, "subschema \"{}\" cannot use the temporary relation \"{}\"", name,
                  temporary.global.relation(record.relation).name);
    }
  }
  return temporary;
}

void Dictionary::add_temporary(const Dictionary& temporary) {
  last_temporary_id = temporary.last_temporary_id;
  global.relations.insert(temporary.global.relations.begin(), temporary.global.relations.end());
  global.sets.insert(temporary.global.sets.begin(), temporary.global.sets.end());
  global.views.insert(temporary.global.views.begin(), temporary.global.views.end());
  global.sequences.insert(temporary.global.sequences.begin(), temporary.global.sequences.end());
  global.comments.insert(temporary.global.comments.begin(), temporary.global.comments.end());
  storage.relations.insert(temporary.storage.relations.begin(), temporary.storage.relations.end());
  storage.sets.insert(temporary.storage.sets.begin(), temporary.storage.sets.end());
}

}  // namespace preci::schema
