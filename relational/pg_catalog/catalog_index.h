#pragma once

#include <deque>

#include "core/session/session.h"
#include "relational/names/catalog_types.h"

namespace preci::relational {

/// A row of pg_class: a table, a view, a sequence or an index.
struct CatalogEntry {
  Oid oid = 0;
  char kind = 'r';  ///< 'r', 'v', 'S' or 'i'.
  std::string space;
  std::string name;
  schema::SchemaObject object;  ///< For an index, its table.
  schema::UserId creator{};
  bool is_seen = false;  ///< Whether the user has any right on it.
  std::string comment;
  bool has_indexes = false;
  bool has_triggers = false;  ///< Foreign keys count, as they do in PostgreSQL.

  // For an index.
  const CatalogEntry* table = nullptr;
  std::vector<schema::KeyPart> parts;
  const schema::Key* key = nullptr;  ///< If it is unique.

  bool is_primary() const { return key != nullptr && key == &object.relation->identifier(); }
  bool is_temporary() const { return space == schema::temporary_space; }
};

struct CatalogConstraint {
  Oid oid = 0;
  char kind = 'c';  ///< 'p', 'u', 'f' or 'c'.
  std::string name;
  const CatalogEntry* table = nullptr;
  std::vector<schema::AttributeId> columns;
  std::string comment;
  const CatalogEntry* index = nullptr;  ///< For a foreign key, that of its owner's key.
  const schema::SetType* set = nullptr;
  const schema::Check* check = nullptr;
};

struct CatalogSpace {
  Oid oid = 0;
  std::string name;
  schema::UserId creator{};
  std::string comment;
};

/// One dictionary as PostgreSQL's catalogs number and name its things, for one user.
class CatalogIndex {
 public:
  CatalogIndex(const layout::DictionaryPointer& dictionary, schema::UserId user);
  /// For the session's present dictionary and actor. It is good for as long as that dictionary is.
  static std::shared_ptr<const CatalogIndex> of(core::Session& session);

  static Oid oid_of(schema::ObjectId object);
  static Oid oid_of(schema::UserId user);
  /// That of one of pg_catalog's own relations.
  static Oid oid_of_catalog(std::string_view name);

  const schema::Dictionary& dictionary() const { return dictionary_; }
  const schema::GlobalSchema& global() const { return dictionary_.global; }
  schema::UserId user() const { return user_; }
  const std::deque<CatalogEntry>& entries() const { return entries_; }
  const std::map<Oid, CatalogConstraint>& constraints() const { return constraints_; }
  const std::vector<CatalogSpace>& spaces() const { return spaces_; }

  /// These give null if there is none.
  const CatalogEntry* entry(std::int64_t oid) const;
  const CatalogEntry* entry(const schema::QualifiedName& name, const schema::SearchPath& path) const;
  const CatalogSpace* space(std::string_view name) const;
  const CatalogSpace* space(std::int64_t oid) const;
  std::string comment(schema::ObjectId object) const;
  /// Whether the user may see the text of a view or a trigger.
  bool is_own(schema::ObjectId object) const;

  /// With its schema, unless the path leads to it.
  std::string spelling(const CatalogEntry& entry, const schema::SearchPath& path) const;
  /// Of a key or a foreign key.
  std::string definition(const CatalogConstraint& constraint, const schema::SearchPath& path) const;
  static std::string index_definition(const CatalogEntry& index);
  /// Nothing if it is hidden.
  std::optional<std::string> view_definition(const CatalogEntry& view) const;

 private:
  CatalogEntry& add(CatalogEntry entry, std::string_view full_name);
  void add_object(const schema::SchemaObject& object);
  void add_indexes(CatalogEntry& table);
  void add_constraints(CatalogEntry& table);
  void add_foreign_key(const schema::SetType& set);

  const schema::Dictionary& dictionary_;
  std::weak_ptr<const schema::Dictionary> source_;
  schema::UserId user_;
  std::deque<CatalogEntry> entries_;
  std::map<Oid, CatalogEntry*> by_oid_;
  std::map<std::pair<std::string, std::string>, const CatalogEntry*> by_name_;
  std::map<Oid, CatalogConstraint> constraints_;
  std::vector<CatalogSpace> spaces_;
};

/// Among the attributes that users see, from 1. It is 0 for a hidden one.
std::int64_t column_number(const schema::Relation& relation, schema::AttributeId attribute);
/// As SQL writes it.
std::string_view action_name(schema::ReferentialAction action);
/// Of a table's records or of its indexes, or of one of those. It reads no page.
std::int64_t stored_bytes(core::Session& session, const CatalogEntry& entry, bool of_indexes = false);

}  // namespace preci::relational
