// System R's images and links, which are made of keys, secondary keys and ordered files.

#include <algorithm>

#include "schema/dictionary/dictionary.h"

namespace preci::schema {

void Dictionary::cluster(RelationId id, const std::vector<AttributeId>& attributes) {
  RelationStorage& stored = storage.relations[id];
  if (stored.file && !is_clustered_by(id, attributes)) {
    throw Error(sqlstate::duplicate_object, "the records of \"{}\" already have their order", global.relation(id).name)
        .hint("A table may have one clustering image or link, and none if its storage schema chooses its file.");
  }
  stored.file = BaseFile::ordered;
  stored.order = attributes;
}

bool Dictionary::is_clustered_by(RelationId id, const std::vector<AttributeId>& attributes) const {
  const RelationStorage& stored = storage.of(id);
  return stored.file == BaseFile::ordered &&
         attributes == (stored.order.empty() ? global.relation(id).identifier().attributes : stored.order);
}

std::vector<AttributeId> Dictionary::index_attributes(RelationId id, std::string_view name) const {
  if (const Key* key = global.relation(id).find_key(name)) return key->attributes;
  const std::vector<SecondaryKey>& keys = storage.of(id).secondary_keys;
  const auto found = std::ranges::find(keys, name, &SecondaryKey::name);
  return found == keys.end() ? std::vector<AttributeId>() : attributes_of(found->parts);
}

void Dictionary::drop_image(RelationId id, const std::string& name, Dependents dependents) {
  RelationStorage& stored = storage.relations[id];
  if (is_clustered_by(id, index_attributes(id, name))) {
    stored.file.reset();
    stored.order.clear();
  }
  if (const Key* key = global.relation(id).find_key(name)) return drop_key(id, key->id, dependents);
  std::erase_if(stored.secondary_keys, [&](const SecondaryKey& key) { return key.name == name; });
}

void Dictionary::add_link(Link link, const std::vector<AttributeId>& owner_columns, const std::vector<KeyPart>& order,
                          bool clusters) {
  const Relation& owner = global.relation(link.owner);
  const Relation& member = global.relation(link.member);
  if (owner.persistence == Persistence::temporary || member.persistence == Persistence::temporary)
    throw Error(sqlstate::not_supported, "a link cannot join a temporary table");
  if (owner_columns.size() != link.columns.size()) {
    throw Error(sqlstate::invalid_foreign_key, "link \"{}\" goes from {} fields to {}", link.name, owner_columns.size(),
                link.columns.size());
  }
  SecondaryKey index{link.name};
  for (std::size_t i = 0; i < link.columns.size(); ++i) {
    const Attribute& from = owner.attribute(owner_columns[i]);
    const Attribute& to = member.attribute(link.columns[i]);
    if (!common_type(from.type, to.type)) {
      throw Error(sqlstate::type_mismatch, "in link \"{}\", \"{}\" is {} but \"{}\" is {}", link.name, from.name,
                  from.type.name(), to.name, to.type.name());
    }
    index.parts.push_back({to.id});
  }
  std::ranges::copy_if(order, std::back_inserter(index.parts),
                       [&](const KeyPart& part) { return std::ranges::count(link.columns, part.attribute) == 0; });
  add_secondary_key(member.id, index);
  if (clusters) cluster(member.id, attributes_of(index.parts));

  const auto is_wanted = [&](const Key& key) { return std::ranges::is_permutation(key.attributes, owner_columns); };
  link.has_own_key = std::ranges::none_of(owner.keys, is_wanted);
  if (link.has_own_key) add_key(owner.id, "", owner_columns);
  const Key& key = *std::ranges::find_if(owner.keys, is_wanted);
  for (const auto& [id, other] : global.links) link.has_own_key |= other.owner_key == key.id && other.has_own_key;
  const std::vector<AttributeId> written = std::exchange(link.columns, {});
  for (const AttributeId part : key.attributes)
    link.columns.push_back(written[std::ranges::find(owner_columns, part) - owner_columns.begin()]);
  link.owner_key = key.id;
  link.id = new_id(false);
  global.links[link.id] = link;
}

const Link* Dictionary::find_link(std::string_view name) const {
  const auto found = std::ranges::find_if(global.links, [&](const auto& entry) { return entry.second.name == name; });
  return found == global.links.end() ? nullptr : &found->second;
}

void Dictionary::drop_link(ObjectId id) {
  const Link link = global.links.extract(id).mapped();
  global.comments.erase(id);
  drop_image(link.member, link.name, Dependents::refuse);
  const auto needs_key = [&](const auto& entry) { return entry.second.owner_key == link.owner_key; };
  if (link.has_own_key && std::ranges::none_of(global.links, needs_key) && std::ranges::none_of(global.sets, needs_key))
    drop_key(link.owner, link.owner_key, Dependents::refuse);
}

void Dictionary::drop_links(FunctionRef<bool(const Link&)> is_doomed) {
  for (const auto& [id, link] : std::map(global.links)) {
    if (is_doomed(link)) drop_link(id);
  }
}

}  // namespace preci::schema
