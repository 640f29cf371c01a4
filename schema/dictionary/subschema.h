#pragma once

#include "schema/dictionary/global_schema.h"

namespace preci::schema {

/// One attribute as a subschema presents it, or all the columns of a set under one name.
struct LocalItem {
  std::string name;
  std::string alias;
  std::vector<AttributeId> attributes;
  std::optional<SetId> set;  ///< If the item was declared as that set's columns.
  Type type;                 ///< Unknown where it is the global type.
  std::string format;        ///< Whatever else the subschema's own model says of it, such as a picture.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.name, self.alias, self.attributes, self.set, self.type, self.format);
  }
};

/// The verbs or usage modes that are not allowed, in the words of the subschema's own model.
using Restrictions = std::vector<std::string>;

/// A key that only a subschema has.
struct LocalKey {
  std::string name;
  std::vector<KeyPart> parts;

  static void stored_fields(auto& self, auto& archive) { archive(self.name, self.parts); }
};

struct LocalRecord {
  RelationId relation{};
  std::string name;
  std::string alias;
  std::vector<LocalItem> items;
  /// If programs see it as bytes: the numbers of the relation's elements that make them up, or none for all.
  std::optional<std::vector<std::uint32_t>> elements;
  std::vector<LocalKey> keys;
  Restrictions restrictions;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.relation, self.name, self.alias, self.items, self.elements, self.keys, self.restrictions);
  }
};

/// How the owner is found when a member is stored or connected.
enum class SetSelection : std::uint8_t { unstated, current_of_set, database_key, by_value };

struct LocalSet {
  SetId set{};
  std::string name;
  SetSelection selection = SetSelection::unstated;
  std::optional<Insertion> insertion;
  std::optional<Retention> retention;
  std::vector<KeyPart> sort_key;  ///< In place of the set's own order.
  Restrictions restrictions;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.set, self.name, self.selection, self.insertion, self.retention, self.sort_key, self.restrictions);
  }
};

struct Realm {
  std::string name;
  std::vector<RelationId> records;
  Restrictions restrictions;
  std::string default_usage;

  static void stored_fields(auto& self, auto& archive) {
    archive(self.name, self.records, self.restrictions, self.default_usage);
  }
};

/// What one user sees. It refers to the global schema by identifier only, and to the storage schema not at all.
struct Subschema {
  std::string name;
  std::string interface;  ///< The local interface that compiled it, and prints it.
  std::vector<LocalRecord> records;
  std::vector<LocalSet> sets;
  std::vector<Realm> realms;
  std::string lost_item;  ///< If not empty, something that it uses was dropped, and it is disabled.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.name, self.interface, self.records, self.sets, self.realms, self.lost_item);
  }
};

}  // namespace preci::schema
