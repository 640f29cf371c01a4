#pragma once

#include "schema/global_schema.h"

namespace preci::schema {

/// One attribute as a subschema presents it, or all the columns of a set under one name.
struct LocalItem {
  std::string name;
  std::string alias;
  std::vector<AttributeId> attributes;
  std::optional<SetId> set;  ///< If the item was declared as that set's columns.
  Type type;                 ///< Unknown where it is the global type.
  std::string format;        ///< Whatever else the subschema's own model says of it, such as a picture.

  static void fields(auto& self, auto& archive) {
    archive(self.name, self.alias, self.attributes, self.set, self.type, self.format);
  }
};

struct LocalRecord {
  RelationId relation{};
  std::string name;
  std::string alias;
  std::vector<LocalItem> items;

  static void fields(auto& self, auto& archive) { archive(self.relation, self.name, self.alias, self.items); }
};

/// How the owner is found when a member is stored or connected.
enum class SetSelection : std::uint8_t { unstated, current_of_set, database_key, by_value };
enum class Insertion : std::uint8_t { automatic, manual };
/// From the weakest to the strongest.
enum class Retention : std::uint8_t { optional, mandatory, fixed };

struct LocalSet {
  SetId set{};
  std::string name;
  SetSelection selection = SetSelection::unstated;
  std::optional<Insertion> insertion;
  std::optional<Retention> retention;

  static void fields(auto& self, auto& archive) {
    archive(self.set, self.name, self.selection, self.insertion, self.retention);
  }
};

struct Realm {
  std::string name;
  std::vector<RelationId> records;

  static void fields(auto& self, auto& archive) { archive(self.name, self.records); }
};

/// What one user sees. It refers to the global schema by identifier only, and to the storage schema not at all.
struct Subschema {
  std::string name;
  std::string interface;  ///< The local interface that compiled it, and prints it.
  std::vector<LocalRecord> records;
  std::vector<LocalSet> sets;
  std::vector<Realm> realms;
  std::string lost_item;  ///< If not empty, something that it uses was dropped, and it is disabled.

  static void fields(auto& self, auto& archive) {
    archive(self.name, self.interface, self.records, self.sets, self.realms, self.lost_item);
  }
};

}  // namespace preci::schema
