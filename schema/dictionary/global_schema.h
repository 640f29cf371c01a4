#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/text/collation.h"
#include "base/text/names.h"
#include "base/values/value.h"
#include "schema/dictionary/active_rule.h"
#include "schema/dictionary/authority.h"
#include "schema/dictionary/module.h"

namespace preci::schema {

inline constexpr std::size_t max_attributes = 1600;
inline constexpr std::size_t max_key_attributes = 32;

/// What an attribute is for. The core gives all their values, but for the first and the last. These numbers are stored.
enum class Role : std::uint8_t {
  ordinary,
  hidden_identifier,
  creation_time,
  update_time,
  serial_identifier,  ///< Like a hidden one, but with a name, so that sets can refer to it.
  fractional_key,     ///< The record's place in a set whose order is that of insertion.
  remainder,          ///< The bytes of a described record that its other attributes do not give back.
};

/// Whether an attribute is an identity column, whose default comes from a sequence; and if so, whether SQL may give it
/// another value unasked.
enum class Identity : std::uint8_t { none, by_default, always };

struct Attribute {
  AttributeId id{};
  std::string name;  ///< Empty if users do not see it.
  Type type;
  bool not_null = false;
  Role role = Role::ordinary;
  Value default_value;
  std::optional<StoredExpression> default_expression;  ///< In place of the value.
  Identity identity = Identity::none;
  /// If the previous schema version has this other attribute, a new store takes its values from there.
  AttributeId taken_from{};
  /// How a default that is a number or a time was written in SQL. It may be out of date.
  std::string written_default;

  bool is_hidden() const { return name.empty(); }
  bool numbers_records() const { return role == Role::hidden_identifier || role == Role::serial_identifier; }

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.type, self.not_null, self.role, self.default_value, self.default_expression,
            self.identity, self.taken_from);
    archive.added(self.written_default);
  }
};

/// A rule that no two records agree in these attributes. A NULL agrees with nothing.
struct Key {
  KeyId id{};
  std::string name;
  std::vector<AttributeId> attributes;
  bool is_index = false;  ///< Whether it was declared as a unique index, and not as a constraint. Only catalogs care.

  static void stored_fields(auto& self, auto& archive) { archive(self.id, self.name, self.attributes, self.is_index); }
};

/// A rule that no record makes this condition false.
struct Check {
  ObjectId id{};
  std::string name;
  StoredExpression condition;

  static void stored_fields(auto& self, auto& archive) { archive(self.id, self.name, self.condition); }
};

/// One entry in the description of a record that programs see as bytes.
struct Element {
  std::string entry;                    ///< As COBOL writes it, without the full stop.
  std::vector<AttributeId> attributes;  ///< One for each occurrence, if its values are held in attributes.

  static void stored_fields(auto& self, auto& archive) { archive(self.entry, self.attributes); }
};

/// How a relation's records are kept safe. These numbers are stored.
enum class Persistence : std::uint8_t {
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
  Persistence persistence = Persistence::logged;
  std::vector<Check> checks;
  std::uint32_t truncations = 0;  ///< Raising it gives the relation a new, empty store.
  std::string realm;              ///< Where a network program looks for it, unless its subschema says otherwise.
  std::vector<Element> elements;
  RelationId declared_with{};  ///< The same for all that one file with a schema's name last declared; else none.

  const Key& identifier() const { return keys.front(); }
  bool has_hidden_identifier() const;
  /// Whether its identifier is hidden or serial.
  bool is_numbered() const;
  bool identifies_by(AttributeId attribute) const;

  const Attribute* find(AttributeId wanted) const;
  const Attribute* find(std::string_view wanted) const;
  /// The attribute that has the values of one of the relation's next schema version; null if that one is new.
  const Attribute* source_of(const Attribute& later) const;
  /// Whether it has them just as they are.
  bool has_values_of(const Attribute& later) const;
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

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.attributes, self.keys, self.persistence, self.checks, self.truncations, self.realm,
            self.elements, self.declared_with);
  }
};

/// What happens to members when their owner is erased, or its key changed.
enum class ReferentialAction : std::uint8_t { no_action, restrict, cascade, set_null, set_default };

/// When a member must have its owner: at the end of each statement, or, if deferred, of the transaction.
enum class Timing : std::uint8_t { immediate, deferrable, initially_deferred };

struct KeyPart {
  AttributeId attribute{};
  bool descending = false;

  static void stored_fields(auto& self, auto& archive) { archive(self.attribute, self.descending); }
};

/// Where a new member goes, among those whose sort key is the same.
enum class Arrival : std::uint8_t { by_identifier, first, last, next, prior };

struct SetOrder {
  std::vector<KeyPart> key;
  Arrival arrival = Arrival::by_identifier;  ///< With a key, neither next nor prior.
  AttributeId fractional_key{};              ///< Unless it goes by the identifier.

  bool is_declared() const { return !key.empty() || arrival != Arrival::by_identifier; }
  static void stored_fields(auto& self, auto& archive) { archive(self.key, self.arrival, self.fractional_key); }
};

enum class Insertion : std::uint8_t { automatic, manual };
/// From the weakest to the strongest.
enum class Retention : std::uint8_t { optional, mandatory, fixed };

/// The rules of membership, beyond what the set's columns imply. The core enforces the retention.
struct Membership {
  std::optional<Insertion> insertion;
  std::optional<Retention> retention;
  bool is_via = false;    ///< Whether an IDMS program needs a current occurrence to store a member at all.
  std::string selection;  ///< How a program's owner is chosen, in the words of the CODASYL DDL.

  bool operator==(const Membership&) const = default;
  static void stored_fields(auto& self, auto& archive) {
    archive(self.insertion, self.retention, self.is_via, self.selection);
  }
};

enum class SetKind : std::uint8_t {
  owned,
  singular,    ///< The system owns its one occurrence. It has no column, or one that is true for members.
  record_key,  ///< The same, with no column, and shown to programs as a key.
};

/// A 1:N relationship, which SQL calls a foreign key. A record is a member if none of `columns` is NULL, and then an
/// owner with those key values must exist.
///
/// Sets with one name, one owner and a declared order are a family: one set with several types of member.
struct SetType {
  SetId id{};
  std::string name;  ///< Unique among the sets of the member.
  RelationId member{};
  std::vector<AttributeId> columns;  ///< In the order of the owner's key.
  RelationId owner{};                ///< These two are only for an owned set.
  KeyId owner_key{};
  ReferentialAction on_delete = ReferentialAction::no_action;
  ReferentialAction on_update = ReferentialAction::no_action;
  Timing timing = Timing::immediate;
  SetKind kind = SetKind::owned;
  SetOrder order;
  Membership membership;
  bool matches_fully = false;  ///< SQL's MATCH FULL: either all of the columns are NULL, or none.
  /// The columns that SET NULL or SET DEFAULT changes when the owner is erased. Empty for all.
  std::vector<AttributeId> cleared_columns;

  bool is_owned() const { return kind == SetKind::owned; }
  bool clears_on_delete(AttributeId column) const;
  bool is_in_family_of(const SetType& other) const;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.member, self.columns, self.owner, self.owner_key, self.on_delete, self.on_update,
            self.timing, self.kind, self.order, self.membership);
    archive.added(self.matches_fully, self.cleared_columns);
  }
};

struct View {
  ViewId id{};
  std::string name;
  std::vector<std::string> columns;
  StoredExpression query;
  bool is_sequel = false;  ///< Whether it was defined in System R's words, and so keeps to that system's rules.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.columns, self.query, self.is_sequel);
  }
};

/// System R's link: an index of the member, of the same name, and a key of the owner. A member needs no owner.
struct Link {
  ObjectId id{};
  std::string name;
  RelationId owner{};
  KeyId owner_key{};
  bool has_own_key = false;  ///< Whether the key was made for links, and goes with the last of them.
  RelationId member{};
  std::vector<AttributeId> columns;  ///< In the order of the key.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.owner, self.owner_key, self.has_own_key, self.member, self.columns);
  }
};

/// A source of numbers. How far it has got is no part of the schema, and is never rolled back.
struct Sequence {
  SequenceId id{};
  std::string name;
  TypeId type = TypeId::bigint;
  std::int64_t increment = 1;
  std::int64_t least = 1;
  std::int64_t greatest = INT64_MAX;
  std::int64_t start = 1;
  bool cycles = false;
  AttributeId owner{};  ///< If it has one, it is dropped with it.
  ObjectId counter{};   ///< Names its progress. A restart takes a new one, which begins at `first`.
  std::int64_t first = 1;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.id, self.name, self.type, self.increment, self.least, self.greatest, self.start, self.cycles,
            self.owner, self.counter, self.first);
  }
};

/// What the data means: normalised relations, and the sets between them.
struct GlobalSchema {
  std::string name;
  std::map<RelationId, Relation> relations;
  std::map<SetId, SetType> sets;
  std::map<ViewId, View> views;
  std::map<SequenceId, Sequence> sequences;
  std::map<std::string, ObjectId> spaces;  ///< See name_space.h.
  std::map<ObjectId, std::string> comments;
  Collation collation = Collation::code_point;
  std::map<ObjectId, Link> links;
  std::map<ObjectId, ActiveRule> rules;
  Authority authority;
  std::map<std::string, Module> modules;  ///< By the names of their programs.
  std::string script_name;                ///< What scripts call this database, once one has connected to it by a name.

  /// A temporary relation hides any other of its name.
  const Relation* find(std::string_view wanted) const;
  /// These refuse an unknown name, suggesting the nearest.
  const Relation& relation(const Name& wanted) const;
  std::vector<const SetType*> sets_named(const Name& wanted) const;

  const Relation& relation(RelationId id) const { return relations.at(id); }
  const SetType* find_set(RelationId member, std::string_view wanted) const;
  /// The owned set for whose columns a name stands, if it is no attribute's.
  const SetType* set_standing_for(const Relation& member, std::string_view name) const;
  std::vector<const SetType*> sets_with_member(RelationId member) const;
  std::vector<const SetType*> sets_with_owner(RelationId owner) const;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.name, self.relations, self.sets, self.views, self.sequences, self.spaces, self.comments,
            self.collation, self.links, self.rules, self.authority, self.modules);
    archive.added(self.script_name);
  }
};

/// The values of these columns of a row.
Row project(const Row& row, std::span<const std::size_t> columns);

}  // namespace preci::schema
