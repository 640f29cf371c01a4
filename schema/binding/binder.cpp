#include "schema/binding/binder.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/values/binary.h"

namespace preci::schema {
namespace {

KeyBinding bind_key(const Relation& relation, const std::string& name, const std::vector<AttributeId>& attributes) {
  return {name, relation.positions(attributes), std::vector<bool>(attributes.size()), true};
}

void append_part(const KeyBinding& binding, std::size_t part, const Value& value, std::string& key) {
  const std::size_t start = key.size();
  if (!binding.trimmed.empty() && binding.trimmed[part] && !value.is_null()) {
    append_key(key, Value(trim_trailing_spaces(value.text())));
  } else {
    append_key(key, value);
  }
  if (binding.descending[part]) invert_key(key, start);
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

std::size_t typical_bytes(Type type) {
  if (type.id == TypeId::character) return 1 + std::min(type.size, 100U);
  if (type.id == TypeId::uuid) return 17;
  if (type.representation() == Representation::text) return 1 + (type.size > 0 ? std::min(type.size, 24U) : 24);
  return type.has_seconds() || type.representation() == Representation::floating ? 8 : 4;
}

Row KeyBinding::values(const Row& row) const {
  Row key = project(row, columns);
  for (std::size_t i = 0; i < trimmed.size(); ++i) {
    if (trimmed[i] && !key[i].is_null()) key[i] = Value(trim_trailing_spaces(key[i].text()));
  }
  return key;
}

std::string KeyBinding::encode_prefix(std::span<const Value> values) const {
  std::string key;
  for (std::size_t i = 0; i < values.size(); ++i) append_part(*this, i, values[i], key);
  return key;
}

std::string KeyBinding::encode(const Row& row) const {
  std::string key;
  for (std::size_t i = 0; i < columns.size(); ++i) append_part(*this, i, row[columns[i]], key);
  return key;
}

std::string OrderBinding::encode_prefix(std::span<const Value> values) const {
  std::string bytes;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t start = bytes.size();
    if (values[i].is_null() || !Type{key_types[i]}.is_text()) {
      append_key(bytes, values[i]);
    } else {
      const std::string padded = values[i].text() + (key_types[i] == TypeId::character ? " " : "");
      append_key(bytes, std::string_view(pack_bytes(collation_bytes(padded, collation))));
    }
    if (key.descending[i]) invert_key(bytes, start);
  }
  return bytes;
}

std::string OrderBinding::encode(const Row& row) const {
  std::string bytes = key.columns.empty() ? "" : encode_prefix(project(row, key.columns));
  if (fractional_key) bytes += unpack_bytes(row[*fractional_key].text());
  return bytes.append(tag).append(identifier.encode(row));
}

bool SetBinding::has_member(const Row& row) const {
  return std::ranges::none_of(member_columns.columns, [&](std::size_t column) {
    return row[column].is_null() || (!set->is_owned() && row[column].integer() == 0);
  });
}

RelationBinding bind(const Dictionary& dictionary, const Relation& relation) {
  const RelationStorage& stored = dictionary.storage.of(relation.id);
  RecordPlacement placement = placement_of(dictionary, relation);
  RelationBinding binding{&relation,
                          &stored,
                          {relation.attributes.size(), bind_fields(relation, stored),
                           relation.positions(placement.attributes), placement.descending, 2},
                          placement.file,
                          std::move(placement.cluster)};
  for (const storage::Field& field : binding.records.fields) {
    binding.records.typical_bytes +=
        field.fixed_bytes > 0 ? field.fixed_bytes + 1 : typical_bytes(relation.attributes[field.column].type);
  }
  for (const Key& key : relation.keys) {
    binding.keys.push_back(bind_key(relation, key.name, key.attributes));
    if (stored.unique_index_types.contains(key.id))
      binding.keys.back().index_type = stored.unique_index_types.at(key.id);
  }
  binding.keys.front().descending.assign(relation.identifier().attributes.size(), stored.descending);
  binding.keys.front().index_type = static_cast<IndexType>(stored.primary_index.type.value_or(hash_tree_index));
  for (const SecondaryKey& key : stored.secondary_keys) {
    KeyBinding& bound = binding.keys.emplace_back(KeyBinding{.name = key.name, .index_type = key.type});
    for (const KeyPart& part : key.parts) {
      bound.columns.push_back(relation.position(part.attribute));
      bound.descending.push_back(part.descending);
    }
  }
  return binding;
}

OrderBinding bind(const GlobalSchema& global, const Relation& member, SetId id, const SetOrder& order) {
  OrderBinding binding{.collation = global.collation,
                       .identifier = bind_key(member, member.identifier().name, member.identifier().attributes)};
  std::vector<KeyPart> parts = order.key;
  if (order.is_declared()) {
    append_key(binding.tag, static_cast<std::int64_t>(id));
  } else if (global.collation != Collation::code_point) {
    for (const AttributeId part : member.identifier().attributes) parts.push_back({part});
  }
  for (const KeyPart& part : parts) {
    binding.key.columns.push_back(member.position(part.attribute));
    binding.key.descending.push_back(part.descending);
    binding.key_types.push_back(member.attribute(part.attribute).type.id);
  }
  binding.columns = binding.key.columns;
  if (order.arrival != Arrival::by_identifier)
    binding.fractional_key = binding.columns.emplace_back(member.position(order.fractional_key));
  binding.columns.insert(binding.columns.end(), binding.identifier.columns.begin(), binding.identifier.columns.end());
  return binding;
}

SetBinding bind(const Dictionary& dictionary, const SetType& set) {
  const Relation& member = dictionary.global.relation(set.member);
  SetBinding binding{.set = &set,
                     .member_columns = bind_key(member, set.name, set.columns),
                     .order = bind(dictionary.global, member, set.id, set.order),
                     .storage = dictionary.storage.of(set.id)};
  if (!set.is_owned()) return binding;
  const Relation& owner = dictionary.global.relation(set.owner);
  const Key& key = owner.key(set.owner_key);
  binding.owner_columns = bind_key(owner, key.name, key.attributes);
  binding.owner_key = &key - owner.keys.data();
  for (std::size_t i = 0; i < set.columns.size(); ++i) {
    const bool is_owners_char = owner.attribute(key.attributes[i]).type.id == TypeId::character;
    if (!is_owners_char || member.attribute(set.columns[i]).type.id == TypeId::character) continue;
    binding.member_columns.trimmed.resize(set.columns.size());
    binding.member_columns.trimmed[i] = true;
  }
  return binding;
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
