#include "schema/binder.h"

#include <algorithm>

namespace preci::schema {
namespace {

KeyBinding bind_key(const Relation& relation, const std::string& name, const std::vector<AttributeId>& attributes) {
  return {name, relation.positions(attributes), std::vector<bool>(attributes.size()), true};
}

std::vector<storage::Field> bind_fields(const Relation& relation, const RelationStorage& stored) {
  std::vector<storage::Field> fields;
  std::vector<bool> listed(relation.attributes.size());
  const auto add = [&](std::size_t column, std::uint32_t bytes) {
    const Type type = relation.attributes[column].type;
    fields.push_back({column, type.representation(), bytes, type.scale});
    listed[column] = true;
  };
  for (const StoredItem& item : stored.items) add(relation.position(item.attribute), item.bytes);
  for (std::size_t column = 0; column < listed.size(); ++column) {
    if (!listed[column]) add(column, 0);
  }
  return fields;
}

std::size_t typical_bytes(Type type) {
  if (type.id == TypeId::character) return 1 + std::min(type.size, 100U);
  if (type.id == TypeId::uuid) return 17;
  if (type.representation() == Representation::text) return 1 + (type.size > 0 ? std::min(type.size, 24U) : 24);
  return type.has_seconds() || type.representation() == Representation::floating ? 8 : 4;
}

std::uint32_t bytes_for_magnitude(Int128 greatest) {
  std::uint32_t bytes = 1;
  for (greatest >>= 7; greatest > 0; greatest >>= 8) ++bytes;
  return bytes;
}

/// The least and the most bytes that a value of the type may be given.
std::pair<std::uint32_t, std::uint32_t> physical_sizes(Type type) {
  if (type.representation() == Representation::text) return {1, 8000};
  if (type.id == TypeId::interval) throw Error(sqlstate::not_supported, "an interval cannot be given a physical size");
  if (type.is_integer()) return {bytes_for_magnitude(type.max_integer()), 8};
  if (type.id == TypeId::numeric) {
    const Int128 greatest = Decimal(1).rounded(static_cast<int>(type.size) - 1).units() * 10 - 1;
    return {bytes_for_magnitude(greatest), 16};
  }
  return {type.id == TypeId::boolean ? 1 : type.id == TypeId::date ? 3 : 8, 8};
}

}  // namespace

std::string KeyBinding::encode_prefix(std::span<const Value> values) const {
  std::string key;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t start = key.size();
    append_key(key, values[i]);
    if (descending[i]) invert_key(key, start);
  }
  return key;
}

std::string KeyBinding::encode(const Row& row) const {
  std::string key;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::size_t start = key.size();
    append_key(key, row[columns[i]]);
    if (descending[i]) invert_key(key, start);
  }
  return key;
}

RelationBinding bind(const Dictionary& dictionary, const Relation& relation) {
  const RelationStorage& stored = dictionary.storage.of(relation.id);
  RelationBinding binding{&relation, &stored, bind_fields(relation, stored), 2};
  for (const storage::Field& field : binding.fields) {
    binding.typical_bytes +=
        field.fixed_bytes > 0 ? field.fixed_bytes + 1 : typical_bytes(relation.attributes[field.column].type);
  }
  for (const Key& key : relation.keys) binding.keys.push_back(bind_key(relation, key.name, key.attributes));
  binding.keys.front().descending.assign(relation.identifier().attributes.size(), stored.descending);
  for (const SecondaryKey& key : stored.secondary_keys) {
    KeyBinding& bound = binding.keys.emplace_back(KeyBinding{key.name});
    for (const KeyPart& part : key.parts) {
      bound.columns.push_back(relation.position(part.attribute));
      bound.descending.push_back(part.descending);
    }
  }
  return binding;
}

SetBinding bind(const Dictionary& dictionary, const SetType& set) {
  const Relation& member = dictionary.global.relation(set.member);
  const Relation& owner = dictionary.global.relation(set.owner);
  const Key& key = owner.key(set.owner_key);
  const auto area = dictionary.storage.set_areas.find(set.id);
  return {&set,
          bind_key(member, set.name, set.columns),
          bind_key(owner, key.name, key.attributes),
          bind_key(member, member.identifier().name, member.identifier().attributes),
          static_cast<std::size_t>(&key - owner.keys.data()),
          area == dictionary.storage.set_areas.end() ? storage::AreaSpec{} : area->second};
}

void check_physical_size(const Attribute& attribute, std::uint32_t bytes) {
  if (attribute.type == Type{TypeId::numeric}) {
    throw Error(sqlstate::invalid_definition, "\"{}\" has no declared precision, so it cannot have a fixed size",
                attribute.name);
  }
  const auto [least, most] = physical_sizes(attribute.type);
  if (bytes < least || bytes > most) {
    throw Error(sqlstate::invalid_definition, "\"{}\" is {}, which needs from {} to {} bytes, not {}", attribute.name,
                attribute.type.name(), least, most, bytes);
  }
}

}  // namespace preci::schema
