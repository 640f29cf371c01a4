#include "schema/languages/alteration.h"

#include <algorithm>
#include <utility>

namespace preci::schema {
namespace {

std::vector<std::string> names_of(const Relation& relation, const std::vector<AttributeId>& attributes) {
  std::vector<std::string> names;
  for (const AttributeId attribute : attributes) names.push_back(relation.attribute(attribute).name);
  return names;
}

std::vector<AttributeId> namesakes(const Relation& from, const std::vector<AttributeId>& attributes,
                                   const Relation& in) {
  std::vector<AttributeId> found;
  for (const std::string& name : names_of(from, attributes)) found.push_back(in.attribute(Name{name}).id);
  return found;
}

/// All that makes it the set that it is, by name. Its other rules can change while it stands.
std::string essence_of(const GlobalSchema& global, const SetType& set) {
  const Relation& member = global.relation(set.member);
  std::string essence = serialize(set.kind, names_of(member, set.columns), set.order.arrival);
  for (const KeyPart& part : set.order.key)
    essence += serialize(member.attribute(part.attribute).name, part.descending);
  if (!set.is_owned()) return essence;
  const Relation& owner = global.relation(set.owner);
  return essence + serialize(owner.name, names_of(owner, owner.key(set.owner_key).attributes));
}

std::string description_of(const Relation& relation) {
  std::string description;
  for (const Element& element : relation.elements)
    description += serialize(element.entry, names_of(relation, element.attributes));
  return description;
}

bool has_key_like(const Relation& relation, const Relation& other, const Key& key) {
  const Key* namesake = relation.find_key(key.name);
  return namesake != nullptr && names_of(relation, namesake->attributes) == names_of(other, key.attributes);
}

}  // namespace

Alteration::Alteration(Dictionary& dictionary, const GlobalSchema& wanted, const std::vector<Name>& relations)
    : dictionary_(dictionary), wanted_(wanted) {
  for (const Name& name : relations) {
    pairs_.push_back(
        {&dictionary.global.relations.at(dictionary.global.relation(name).id), &wanted.relation(name), name.offset});
    require_alterable(pairs_.back());
  }
}

void Alteration::require_alterable(const Pair& pair) const {
  const Relation& present = *pair.present;
  const Relation& wanted = *pair.wanted;
  const auto refuse = [&](std::string_view what, std::string hint) {
    throw Error(sqlstate::not_supported, "a schema file cannot change {} of \"{}\"", what, present.name)
        .at(pair.offset)
        .hint(std::move(hint));
  };
  const std::string by_copying = "Declare a new relation, and copy the records to it.";
  if (names_of(present, present.identifier().attributes) != names_of(wanted, wanted.identifier().attributes))
    refuse("the identifier", "ALTER TABLE can drop a primary key and add another.");
  if (present.persistence != wanted.persistence) refuse("the privacy", by_copying);
  if (description_of(present) != description_of(wanted)) refuse("the ELEM lines", by_copying);
  for (const Attribute& attribute : wanted.attributes) {
    const Attribute* old = attribute.is_hidden() ? nullptr : present.find(attribute.name);
    if (old != nullptr && old->role != attribute.role)
      refuse(fmt::format("the kind of \"{}\"", attribute.name), "Give the new attribute another name.");
  }
}

void Alteration::tell(std::string_view verb, std::string_view kind, const std::string& name, const Relation& relation) {
  report_.push_back(fmt::format("{} {} \"{}\" of \"{}\"", verb, kind, name, relation.name));
}

void Alteration::drop_sets() {
  for (const Pair& pair : pairs_) {
    for (const SetType* set : dictionary_.global.sets_with_member(pair.present->id)) {
      const SetType* namesake = wanted_.find_set(pair.wanted->id, set->name);
      if (namesake != nullptr && essence_of(wanted_, *namesake) == essence_of(dictionary_.global, *set)) continue;
      tell("dropped", "set", set->name, *pair.present);
      dictionary_.drop_set(set->id);
    }
  }
}

void Alteration::drop_relation(RelationId relation) {
  report_.push_back(fmt::format("dropped relation \"{}\"", dictionary_.global.relation(relation).name));
  dictionary_.drop_relation(relation, Dependents::refuse);
}

void Alteration::drop_attributes_and_keys(const Pair& pair) {
  Relation& relation = *pair.present;
  for (const Key& key : std::vector(relation.keys.begin() + 1, relation.keys.end())) {
    if (has_key_like(*pair.wanted, relation, key)) continue;
    tell("dropped", "key", key.name, relation);
    dictionary_.drop_key(relation.id, key.id, Dependents::refuse);
  }
  for (const Attribute& attribute : std::vector(relation.attributes)) {
    if (attribute.is_hidden() || pair.wanted->find(attribute.name) != nullptr) continue;
    tell("dropped", "attribute", attribute.name, relation);
    dictionary_.drop_attribute(relation.id, attribute.id, Dependents::refuse);
  }
}

// A default that is computed cannot be written in a schema file, so it stays unless a value replaces it.
void Alteration::change_attribute(Relation& relation, const Attribute& wanted) {
  const Attribute* found = relation.find(wanted.name);
  if (found == nullptr) {
    dictionary_.add_attribute(relation.id, wanted);
    return tell("added", "attribute", wanted.name, relation);
  }
  Attribute& attribute = relation.attribute(found->id);
  const std::string before = serialize(attribute);
  if (attribute.type != wanted.type) {
    if (!can_cast(attribute.type, wanted.type, CastMode::assignment) || needs_time_zone(attribute.type, wanted.type)) {
      throw Error(sqlstate::type_mismatch, "a schema file cannot change \"{}\" from {} to {}", attribute.name,
                  attribute.type.name(), wanted.type.name())
          .hint("ALTER TABLE can, with USING to say how.");
    }
    attribute.default_value = {};
    dictionary_.change_type(relation.id, attribute.id, wanted.type);
  }
  attribute.not_null = wanted.not_null;
  attribute.default_value = wanted.default_value;
  if (!wanted.default_value.is_null()) attribute.default_expression.reset();
  if (serialize(attribute) != before) tell("changed", "attribute", wanted.name, relation);
}

void Alteration::change_attributes_and_keys() {
  for (const Pair& pair : pairs_) blame(pair.offset, [&] { drop_attributes_and_keys(pair); });
  for (const Pair& pair : pairs_) {
    Relation& relation = *pair.present;
    blame(pair.offset, [&] {
      for (const Attribute& attribute : pair.wanted->attributes) {
        if (!attribute.is_hidden()) change_attribute(relation, attribute);
      }
      for (const Key& key : std::span(pair.wanted->keys).subspan(1)) {
        if (has_key_like(relation, *pair.wanted, key)) continue;
        dictionary_.add_key(relation.id, key.name, namesakes(*pair.wanted, key.attributes, relation));
        tell("added", "key", key.name, relation);
      }
    });
    relation.keys.front().name = pair.wanted->identifier().name;
    relation.realm = pair.wanted->realm;
  }
}

void Alteration::add_set(const Pair& pair, const SetType& wanted) {
  SetType set = wanted;
  set.member = pair.present->id;
  set.columns = namesakes(*pair.wanted, wanted.columns, *pair.present);
  set.cleared_columns = namesakes(*pair.wanted, wanted.cleared_columns, *pair.present);
  set.order = {};
  std::vector<AttributeId> owner_columns;
  if (wanted.is_owned()) {
    const Relation& wanted_owner = wanted_.relation(wanted.owner);
    const Relation& owner = dictionary_.global.relation(Name{wanted_owner.name});
    set.owner = owner.id;
    owner_columns = namesakes(wanted_owner, wanted_owner.key(wanted.owner_key).attributes, owner);
  }
  const SetId id = dictionary_.add_set(std::move(set), owner_columns);
  std::vector<KeyPart> key = wanted.order.key;
  for (KeyPart& part : key) part.attribute = namesakes(*pair.wanted, {part.attribute}, *pair.present).front();
  if (wanted.order.is_declared()) dictionary_.order_set(id, std::move(key), wanted.order.arrival);
  tell("added", "set", wanted.name, *pair.present);
}

void Alteration::add_sets() {
  for (const Pair& pair : pairs_) {
    for (const SetType* wanted : wanted_.sets_with_member(pair.wanted->id)) {
      const SetType* found = dictionary_.global.find_set(pair.present->id, wanted->name);
      if (found == nullptr) {
        blame(pair.offset, [&] { add_set(pair, *wanted); });
        continue;
      }
      const auto rules = [](auto& set) {
        return std::tie(set.on_delete, set.on_update, set.timing, set.membership, set.matches_fully,
                        set.cleared_columns);
      };
      SetType fresh = *wanted;
      fresh.cleared_columns = namesakes(*pair.wanted, wanted->cleared_columns, *pair.present);
      if (rules(*found) == rules(std::as_const(fresh))) continue;
      rules(dictionary_.global.sets.at(found->id)) = rules(fresh);
      tell("changed", "set", wanted->name, *pair.present);
    }
  }
}

}  // namespace preci::schema
