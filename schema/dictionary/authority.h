#pragma once

#include <map>
#include <set>
#include <string_view>

#include "schema/dictionary/stored_expression.h"

// Users, and who has granted what to whom. privileges.h says what follows from it.

namespace preci::schema {

enum class UserId : std::uint32_t {};

/// The owner of the database may do everything.
inline constexpr UserId owner_user{0};
inline constexpr std::string_view owner_name = "admin";
/// As a grantee: every user, present and future.
inline constexpr UserId everybody{UINT32_MAX};
inline constexpr std::string_view everybody_name = "public";

struct User {
  std::string name;
  std::string verifier;  ///< Of the password (base/text/scram.h). Empty if there is none.

  bool operator==(const User&) const = default;
  static void stored_fields(auto& self, auto& archive) { archive(self.name, self.verifier); }
};

/// These numbers are stored. On a sequence, `insert` is the right to draw values and `update` that to set it too.
/// The last two are on a name space.
enum class Right : std::uint8_t { read, insert, erase, update, drop, expand, image, link, control, run, usage, create };
inline constexpr std::string_view right_names[] = {"READ",  "INSERT", "DELETE",  "UPDATE", "DROP",  "EXPAND",
                                                   "IMAGE", "LINK",   "CONTROL", "RUN",    "USAGE", "CREATE"};
inline std::string_view name_of(Right right) {
  return right_names[static_cast<int>(right)];
}

/// An attribute's identifier, or the number from 1 of a view's column.
enum class Field : std::uint32_t {};
/// Stands for each field that no grant or revocation has named, those that are added later included.
inline constexpr Field other_fields{0};
inline Field field_of(AttributeId attribute) {
  return static_cast<Field>(attribute);
}

struct Privilege {
  ObjectId object{};
  Right right = Right::read;
  Field field = other_fields;  ///< Only `update` has others.

  auto operator<=>(const Privilege&) const = default;
  static void stored_fields(auto& self, auto& archive) { archive(self.object, self.right, self.field); }
};

struct Grant {
  UserId grantor{};
  UserId grantee{};
  bool is_grantable = false;
  std::uint64_t time = 0;  ///< Its place among all grants.

  static void stored_fields(auto& self, auto& archive) {
    archive(self.grantor, self.grantee, self.is_grantable, self.time);
  }
};

struct Authority {
  std::map<UserId, User> users{{owner_user, {std::string(owner_name)}}};
  std::map<ObjectId, UserId> creators;         ///< Of all that the owner did not create.
  std::map<std::string, ObjectId> subschemas;  ///< Those that have been granted.
  /// In order of time. Each rests on its grantor's being the creator, or on an earlier grant.
  std::map<Privilege, std::vector<Grant>> grants;
  std::uint64_t last_time = 0;
  /// Without any grant, everybody has USAGE on each name space and CREATE on the public one, but for what is here.
  std::set<Privilege> withheld;

  UserId creator(ObjectId object) const {
    const auto found = creators.find(object);
    return found == creators.end() ? owner_user : found->second;
  }

  static void stored_fields(auto& self, auto& archive) {
    archive(self.users, self.creators, self.subschemas, self.grants, self.last_time);
    archive.added(self.withheld);
  }
};

/// How a user comes to a relation: directly, through a subschema, or through views from the outermost in.
struct ViewChain {
  std::string subschema;
  std::vector<ViewId> views;
};

}  // namespace preci::schema
