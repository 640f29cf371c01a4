#pragma once

#include "base/cast.h"
#include "schema/storage_schema.h"
#include "schema/subschema.h"

namespace preci::schema {

enum class Dependents : std::uint8_t { refuse, drop };

/// The three schemas. To change them, copy the dictionary, edit the copy and hand it to the core.
///
/// The editing functions keep every reference valid, and refuse what would not bind. They look at no data. An empty
/// name asks for one to be made up, in PostgreSQL's manner.
struct Dictionary {
  GlobalSchema global;
  StorageSchema storage;
  std::map<std::string, Subschema> subschemas;
  std::uint32_t last_id = 0;
  /// Temporary things are numbered apart, and after all others, since each session numbers its own.
  std::uint32_t last_temporary_id = 1U << 31;

  /// A relation with no attributes but a hidden identifier.
  RelationId add_relation(const Name& name, Keeping keeping = Keeping::logged);
  AttributeId add_attribute(RelationId relation, Attribute attribute);
  /// Puts a real identifier in place of the hidden one.
  void set_identifier(RelationId relation, std::string name, const std::vector<AttributeId>& attributes);
  void add_key(RelationId relation, std::string name, const std::vector<AttributeId>& attributes);
  /// `owner_columns` are those of a key of the owner, in the order of `set.columns`; none means its identifier.
  SetId add_set(SetType set, const std::vector<AttributeId>& owner_columns);
  void add_secondary_key(RelationId relation, SecondaryKey key);

  void rename_relation(RelationId relation, const Name& name);
  void rename_attribute(RelationId relation, AttributeId attribute, const Name& name);
  /// `mode` says which types may be converted. Text is never cut, whatever the mode.
  void change_type(RelationId relation, AttributeId attribute, Type type, CastMode mode);

  /// Dependents are the sets that the thing owns. Subschemas that use it are disabled.
  void drop_relation(RelationId relation, Dependents dependents);
  void drop_attribute(RelationId relation, AttributeId attribute, Dependents dependents);
  void drop_key(RelationId relation, KeyId key, Dependents dependents);
  void drop_set(SetId set);

  /// The relation that has a key or secondary key of this name. They share one space of names, as indexes do in SQL.
  std::optional<RelationId> relation_with_index(std::string_view name) const;
  /// Refuses an unknown or disabled subschema.
  const Subschema& subschema(const Name& name) const;

  /// Moves the temporary relations out into a dictionary of their own; and adds those of such a dictionary.
  Dictionary take_temporary();
  void add_temporary(const Dictionary& temporary);

  static void fields(auto& self, auto& archive) { archive(self.global, self.storage, self.subschemas, self.last_id); }
};

/// The name that an identifier gets if it is given none.
std::string default_identifier_name(std::string_view relation);

}  // namespace preci::schema
