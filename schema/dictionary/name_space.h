#pragma once

#include "schema/dictionary/global_schema.h"

// Name spaces, which SQL calls schemas. A thing in any but the public one has the full name "space.name", by which the
// other languages and the storage schema know it. Relations, views and sequences share the names of a space.

namespace preci::schema {

inline constexpr std::string_view public_space = "public";
inline constexpr std::string_view temporary_space = "pg_temp";
/// The public space is in no list of spaces, and has this identifier.
inline constexpr ObjectId public_space_id{0};
/// These two have only catalogs.
inline constexpr std::string_view catalog_space = "pg_catalog";
inline constexpr std::string_view information_space = "information_schema";
inline bool is_system_space(std::string_view space) {
  return space == catalog_space || space == information_space;
}

struct QualifiedName : Name {
  std::string space;  ///< Empty if none was written.

  std::string written() const { return space.empty() ? text : space + '.' + text; }
};

/// At most one of these is set.
struct SchemaObject {
  const Relation* relation = nullptr;
  const View* view = nullptr;
  const Sequence* sequence = nullptr;

  explicit operator bool() const { return relation != nullptr || view != nullptr || sequence != nullptr; }
  ObjectId id() const;
  const std::string& name() const;
  /// "table", "view" or "sequence".
  std::string_view kind() const;
};

std::vector<SchemaObject> all_objects(const GlobalSchema& global);
SchemaObject find_object(const GlobalSchema& global, ObjectId id);
SchemaObject find_object(const GlobalSchema& global, std::string_view full_name, bool temporary);

std::string full_name(std::string_view space, std::string_view name);
/// Splits a full name into its space and the rest.
std::pair<std::string_view, std::string_view> split_name(const GlobalSchema& global, std::string_view full_name);
void require_space(const GlobalSchema& global, const Name& space);
/// Nothing for one of the system's, or one that does not exist.
std::optional<ObjectId> space_id(const GlobalSchema& global, std::string_view space);

/// Where no space has the name before the dot, it may be that of the user who created the thing.
std::optional<UserId> creator_named(const GlobalSchema& global, const QualifiedName& name);

/// The spaces in which a name without one is sought, after the temporary things and before the catalog. Those that do
/// not exist, or that the user may not use, are skipped.
struct SearchPath {
  std::vector<std::string> spaces{std::string(public_space)};
  UserId user = owner_user;

  SchemaObject find(const GlobalSchema& global, const QualifiedName& name) const;
  /// Refuses an unknown name, suggesting the nearest.
  SchemaObject require(const GlobalSchema& global, const QualifiedName& name) const;
  /// The full names that it might stand for, in order.
  std::vector<std::string> candidates(const QualifiedName& name) const;
  /// Where new things go; empty if nowhere.
  std::string first(const GlobalSchema& global) const;
  /// The full name for a new thing. Naming the temporary space sets `temporary`.
  Name place(const GlobalSchema& global, const QualifiedName& name, bool& temporary) const;
};

}  // namespace preci::schema
