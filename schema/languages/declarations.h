#pragma once

#include "schema/dictionary/dictionary.h"

// A global schema as some language declares it, with names that are not yet resolved.

namespace preci::schema {

struct SetDeclaration {
  Name name;
  Name owner;  ///< Only for a set that a record owns.
  std::optional<Name> owner_key;
  std::vector<Name> columns;
  ReferentialAction on_delete = ReferentialAction::no_action;
  ReferentialAction on_update = ReferentialAction::no_action;
  Timing timing = Timing::immediate;
  SetKind kind = SetKind::owned;
  bool matches_fully = false;
  std::vector<Name> cleared_columns;
};

/// One attribute; or a set, with the columns that hold its owner's identifier.
struct AttributeDeclaration {
  Name name;
  Attribute attribute;
  bool identifies = false;
  std::optional<SetDeclaration> set;
};

struct KeyDeclaration {
  Name name;
  std::vector<Name> columns;  ///< A set's name stands for its columns.
};

struct OrderDeclaration {
  Name set;
  std::vector<std::pair<Name, bool>> key;  ///< Each column, and whether it descends.
  Arrival arrival = Arrival::by_identifier;
};

struct ElementDeclaration {
  std::string entry;
  std::vector<Name> columns;
};

struct RelationDeclaration {
  Name name;
  Persistence persistence = Persistence::logged;
  std::vector<AttributeDeclaration> attributes;
  bool hidden_identifier = false;
  std::optional<KeyDeclaration> identifier;
  std::vector<KeyDeclaration> keys;
  std::vector<SetDeclaration> sets;
  std::vector<OrderDeclaration> orders;
  std::vector<std::pair<Name, Membership>> memberships;
  std::string realm;
  std::vector<ElementDeclaration> elements;
};

struct SchemaDeclaration {
  std::optional<Name> name;
  std::optional<Collation> collation;
  std::vector<RelationDeclaration> relations;
};

/// Adds the relations to the dictionary. One that exists already must be declared just as it is.
void define(SchemaDeclaration schema, Dictionary& dictionary);

/// The same, but one that exists already becomes as it is declared. A declaration that has the schema's name is whole:
/// a relation that was last declared together with one of its own, and is not now, is dropped.
/// Returns a line for each change to what existed.
std::vector<std::string> redefine(SchemaDeclaration schema, Dictionary& dictionary);

}  // namespace preci::schema
