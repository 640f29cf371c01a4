#pragma once

#include "schema/dictionary/global_schema.h"

// What users may do. The method is Griffiths and Wade's, with Fagin's correction: a grant stands for as long as its
// grantor had the grant option before making it. So after a revocation all is as if that grant had never been made,
// whatever chains and cycles there are.

namespace preci::schema {

std::optional<UserId> find_user(const Authority& authority, std::string_view name);
/// Refuses an unknown name, suggesting the nearest.
UserId user_named(const Authority& authority, const Name& name);
std::string user_name(const Authority& authority, UserId user);

/// A question about one user's rights.
struct Claim {
  UserId user{};
  ObjectId object{};
  Right right = Right::read;
  std::optional<Field> field;  ///< With none, any will do.
  bool is_grantable = false;
  std::uint64_t before = UINT64_MAX;  ///< Only earlier grants count.
};

/// A creator has every right, but on a view only those that the creator has on what is under it.
bool holds(const GlobalSchema& global, const Claim& claim);
bool holds_any_right(const GlobalSchema& global, UserId user, ObjectId object);
/// For USAGE or CREATE. Everybody may use the system's spaces, and nobody may create things there.
bool holds_on_space(const GlobalSchema& global, UserId user, std::string_view space, Right right);
/// Whether the user has USAGE on the space of a table, view or sequence. No privilege on the thing counts without that.
bool may_reach(const GlobalSchema& global, UserId user, ObjectId object);
/// The same, with error 42501 for no.
void require_reach(const GlobalSchema& global, UserId user, ObjectId object);
/// Whether everybody has it unless it is among Authority::withheld.
bool is_given_by_default(ObjectId object, Right right);
/// Whether the user has all that defining the rule takes.
bool may_define(const GlobalSchema& global, UserId user, const ActiveRule& rule);

/// The privileges that a right stands for: with no fields, UPDATE is for all. Fields that are named for the first time
/// start with the grants that they had as `other_fields`.
std::vector<Privilege> single_out(Authority& authority, ObjectId object, Right right, const std::vector<Field>& fields);
/// False if the grantor lacks the grant option.
bool grant(GlobalSchema& global, const Privilege& privilege, UserId grantor, UserId grantee, bool is_grantable);
/// Takes back the grantor's grants, or only their option; the owner also takes back the creator's. False if there are
/// none. prune_grants() must follow.
bool revoke(Authority& authority, const Privilege& privilege, UserId grantor, UserId grantee, bool only_option);

/// Removes the grants and rules that have lost their ground, and all that is said of things which are gone. Returns
/// whether any grant or rule went that was on something which stays.
bool prune_grants(GlobalSchema& global);
/// The identifiers of all things that have a creator.
std::set<ObjectId> created_things(const GlobalSchema& global);

}  // namespace preci::schema
