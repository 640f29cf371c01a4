#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/names.h"
#include "base/value.h"

namespace preci::schema {

// Permanent identifiers. They outlive renaming, and one that was committed is never given out again.
enum class RelationId : std::uint32_t {};
enum class AttributeId : std::uint32_t {};
enum class KeyId : std::uint32_t {};
enum class SetId : std::uint32_t {};

inline constexpr std::size_t max_attributes = 1600;
inline constexpr std::size_t max_key_attributes = 32;

/// Who gives an attribute its value: the user, or the core.
enum class Role : std::uint8_t { ordinary, hidden_identifier, creation_time, update_time };

struct Attribute {
  AttributeId id{};
  std::string name;  ///< Empty for a hidden identifier.
  Type type;
  bool not_null = false;
  Role role = Role::ordinary;
  Value default_value;

  static void fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.type, self.not_null, self.role, self.default_value);
  }
};

/// A rule that no two records agree in these attributes. A NULL agrees with nothing.
struct Key {
  KeyId id{};
  std::string name;
  std::vector<AttributeId> attributes;

  static void fields(auto& self, auto& archive) { archive(self.id, self.name, self.attributes); }
};

/// How a relation's records are kept safe. These numbers are stored.
enum class Keeping : std::uint8_t {
  logged = 0,
  shadowed = 1,   ///< Private: one transaction at a time, no log, and a shadow that only SAVE replaces.
  temporary = 2,  ///< One session's own, and gone with it.
};

/// A row of a relation has a value for each attribute, in this order.
struct Relation {
  RelationId id{};
  std::string name;
  std::vector<Attribute> attributes;
  std::vector<Key> keys;  ///< The first is the entity identifier.
  Keeping keeping = Keeping::logged;

  const Key& identifier() const { return keys.front(); }
  bool has_hidden_identifier() const;
  bool identifies_by(AttributeId attribute) const;

  const Attribute* find(AttributeId wanted) const;
  const Attribute* find(std::string_view wanted) const;
  /// Refuses an unknown name, suggesting the nearest.
  const Attribute& attribute(const Name& wanted) const;
  const Attribute& attribute(AttributeId wanted) const { return attributes[position(wanted)]; }
  Attribute& attribute(AttributeId wanted) { return attributes[position(wanted)]; }
  const Key& key(KeyId wanted) const;
  const Key* find_key(std::string_view wanted) const;

  std::size_t position(AttributeId wanted) const;
  std::vector<std::size_t> positions(std::span<const AttributeId> wanted) const;
  /// The attributes of these names, none of which may be repeated.
  std::vector<AttributeId> resolve(std::span<const Name> names) const;

  /// For messages: "(a, b)=(1, x)", given the values of those columns.
  std::string describe(std::span<const std::size_t> columns, std::span<const Value> values) const;

  static void fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.attributes, self.keys, self.keeping);
  }
};

/// What happens to members when their owner is erased, or its key changed.
enum class Action : std::uint8_t { no_action, restrict, cascade, set_null, set_default };

/// A 1:N relationship, which SQL calls a foreign key. A record is a member if none of `columns` is NULL, and then an
/// owner with those key values must exist.
struct SetType {
  SetId id{};
  std::string name;  ///< Unique among the sets of the member.
  RelationId member{};
  std::vector<AttributeId> columns;  ///< In the order of the owner's key.
  RelationId owner{};
  KeyId owner_key{};
  Action on_delete = Action::no_action;
  Action on_update = Action::no_action;

  static void fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.member, self.columns, self.owner, self.owner_key, self.on_delete, self.on_update);
  }
};

/// What the data means: normalised relations, and the sets between them.
struct GlobalSchema {
  std::string name;
  std::map<RelationId, Relation> relations;
  std::map<SetId, SetType> sets;

  /// A temporary relation hides any other of its name.
  const Relation* find(std::string_view wanted) const;
  /// These refuse an unknown name, suggesting the nearest.
  const Relation& relation(const Name& wanted) const;
  std::vector<const SetType*> sets_named(const Name& wanted) const;

  const Relation& relation(RelationId id) const { return relations.at(id); }
  const SetType* find_set(RelationId member, std::string_view wanted) const;
  std::vector<const SetType*> sets_with_member(RelationId member) const;
  std::vector<const SetType*> sets_with_owner(RelationId owner) const;

  static void fields(auto& self, auto& archive) { archive(self.name, self.relations, self.sets); }
};

/// The values of these columns of a row.
Row project(const Row& row, std::span<const std::size_t> columns);

}  // namespace preci::schema
