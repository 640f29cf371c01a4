#include "schema/dictionary/privileges.h"

#include <algorithm>
#include <ranges>

#include "schema/dictionary/name_space.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::schema {
namespace {

/// The entries for one right on one object, a field each.
auto entries_of(auto& grants, ObjectId object, Right right) {
  return std::ranges::subrange(grants.lower_bound({object, right}),
                               grants.upper_bound({object, right, Field{UINT32_MAX}}));
}

bool is_granted(const Authority& authority, const Claim& claim) {
  const auto serves = [&](const Grant& grant) {
    return (grant.grantee == claim.user || grant.grantee == everybody) && grant.time < claim.before &&
           (grant.is_grantable || !claim.is_grantable);
  };
  const bool is_named = claim.field && authority.grants.contains({claim.object, claim.right, *claim.field});
  return std::ranges::any_of(entries_of(authority.grants, claim.object, claim.right), [&](const auto& entry) {
    const bool applies = !claim.field || entry.first.field == (is_named ? *claim.field : other_fields);
    return applies && std::ranges::any_of(entry.second, serves);
  });
}

// Which of the things under a view a change would reach is known only to its interface. The core checks that one
// whenever the view is used.
bool holds_as_creator(const GlobalSchema& global, const Claim& claim) {
  const View* view = find_object(global, claim.object).view;
  if (view == nullptr || claim.right == Right::drop) return true;
  const auto is_sequence = [&](const BoundName& bound_name) {
    return find_object(global, bound_name.object).sequence != nullptr;
  };
  const auto is_held = [&](const BoundName& bound_name) {
    return !is_sequence(bound_name) &&
           holds(global, {claim.user, bound_name.object, claim.right, std::nullopt, claim.is_grantable, claim.before});
  };
  if (claim.right != Right::read && claim.right != Right::control)
    return std::ranges::any_of(view->query.bound_names, is_held);
  return std::ranges::all_of(view->query.bound_names, [&](const BoundName& bound_name) {
    return is_sequence(bound_name) || is_held(bound_name);
  });
}

/// Repeating a grant adds something only if its grantor has had the option from someone else in between.
bool is_repetition(const std::vector<Grant>& grants, const Grant& fresh, bool is_on_view) {
  for (const Grant& earlier : std::views::reverse(grants)) {
    if (earlier.grantor == fresh.grantor && earlier.grantee == fresh.grantee &&
        (earlier.is_grantable || !fresh.is_grantable))
      return !is_on_view || fresh.grantor == owner_user;
    if (earlier.is_grantable && (earlier.grantee == fresh.grantor || earlier.grantee == everybody)) return false;
  }
  return false;
}

bool drop_groundless_grants(GlobalSchema& global) {
  bool has_dropped = false;
  for (auto& [privilege, grants] : global.authority.grants) {
    for (auto next = grants.begin(); next != grants.end();) {
      const bool stands =
          holds(global, {next->grantor, privilege.object, privilege.right, privilege.field, true, next->time});
      next = stands ? next + 1 : grants.erase(next);
      has_dropped |= !stands;
    }
  }
  return has_dropped;
}

void forget_what_is_gone(GlobalSchema& global) {
  Authority& authority = global.authority;
  std::set<ObjectId> present = created_things(global);
  present.insert(public_space_id);
  for (const auto& [name, id] : authority.subschemas) present.insert(id);
  std::erase_if(authority.creators, [&](const auto& entry) { return !present.contains(entry.first); });
  std::erase_if(authority.grants, [&](const auto& entry) {
    const Privilege& privilege = entry.first;
    const Relation* relation = find_object(global, privilege.object).relation;
    return !present.contains(privilege.object) ||
           (relation != nullptr && privilege.field != other_fields &&
            relation->find(static_cast<AttributeId>(privilege.field)) == nullptr);
  });
  const auto is_gone = [&](UserId user) { return user != everybody && !authority.users.contains(user); };
  for (auto& [privilege, grants] : authority.grants)
    std::erase_if(grants, [&](const Grant& grant) { return is_gone(grant.grantor) || is_gone(grant.grantee); });
}

}  // namespace

std::optional<UserId> find_user(const Authority& authority, std::string_view name) {
  const auto found = std::ranges::find_if(authority.users, [&](const auto& user) { return user.second.name == name; });
  return found == authority.users.end() ? std::nullopt : std::optional(found->first);
}

UserId user_named(const Authority& authority, const Name& name) {
  if (const auto found = find_user(authority, name.text)) return *found;
  std::vector<std::string> names;
  for (const auto& [id, user] : authority.users) names.push_back(user.name);
  throw Error(sqlstate::unknown_object, "user \"{}\" does not exist", name.text)
      .at(name.offset)
      .hint(suggest(name.text, names));
}

std::string user_name(const Authority& authority, UserId user) {
  return user == everybody ? std::string(everybody_name) : authority.users.at(user).name;
}

bool holds(const GlobalSchema& global, const Claim& claim) {
  if (is_catalog(claim.object)) return claim.right == Right::read;
  if (claim.user == owner_user || is_temporary(claim.object)) return true;
  if (is_given_by_default(claim.object, claim.right) && !claim.is_grantable &&
      !global.authority.withheld.contains({claim.object, claim.right}))
    return true;
  return is_granted(global.authority, claim) ||
         (global.authority.creator(claim.object) == claim.user && holds_as_creator(global, claim));
}

bool holds_any_right(const GlobalSchema& global, UserId user, ObjectId object) {
  for (int right = 0; right <= static_cast<int>(Right::run); ++right) {
    if (holds(global, {user, object, static_cast<Right>(right)})) return true;
  }
  return false;
}

bool is_given_by_default(ObjectId object, Right right) {
  return right == Right::usage || (right == Right::create && object == public_space_id);
}

bool holds_on_space(const GlobalSchema& global, UserId user, std::string_view space, Right right) {
  const std::optional<ObjectId> id = space_id(global, space);
  if (!id) return right == Right::usage;
  // A space that everybody may use is also the place for the things of the user whose name it has.
  const bool is_open = !global.authority.withheld.contains({*id, Right::usage});
  return holds(global, {user, *id, right}) || (is_open && find_user(global.authority, space) == user);
}

bool may_reach(const GlobalSchema& global, UserId user, ObjectId object) {
  if (user == owner_user || global.authority.withheld.empty() || is_temporary(object) || is_catalog(object))
    return true;
  const SchemaObject found = find_object(global, object);
  return !found ||
         holds(global, {user, space_id(global, split_name(global, found.name()).first).value_or(public_space_id),
                        Right::usage});
}

void require_reach(const GlobalSchema& global, UserId user, ObjectId object) {
  if (may_reach(global, user, object)) return;
  throw Error(sqlstate::no_privilege, "permission denied: user \"{}\" lacks USAGE on schema \"{}\"",
              user_name(global.authority, user), split_name(global, find_object(global, object).name()).first);
}

bool may_define(const GlobalSchema& global, UserId user, const ActiveRule& rule) {
  return std::ranges::all_of(rule.subjects, [&](ObjectId subject) {
    return holds(global, {user, subject, Right::control}) && holds(global, {user, subject, Right::read});
  });
}

std::vector<Privilege> single_out(Authority& authority, ObjectId object, Right right,
                                  const std::vector<Field>& fields) {
  std::vector<Privilege> privileges;
  const std::vector<Grant>& of_others = authority.grants[{object, right}];
  for (const Field field : fields)
    authority.grants.try_emplace(privileges.emplace_back(Privilege{object, right, field}), of_others);
  if (!fields.empty()) return privileges;
  for (const auto& entry : entries_of(authority.grants, object, right)) privileges.push_back(entry.first);
  return privileges;
}

bool grant(GlobalSchema& global, const Privilege& privilege, UserId grantor, UserId grantee, bool is_grantable) {
  if (!holds(global, {grantor, privilege.object, privilege.right, privilege.field, true})) return false;
  std::vector<Grant>& grants = global.authority.grants[privilege];
  const Grant fresh{grantor, grantee, is_grantable, global.authority.last_time + 1};
  if (is_repetition(grants, fresh, find_object(global, privilege.object).view != nullptr)) return true;
  global.authority.last_time = grants.emplace_back(fresh).time;
  return true;
}

bool revoke(Authority& authority, const Privilege& privilege, UserId grantor, UserId grantee, bool only_option) {
  const auto is_meant = [&](const Grant& grant) {
    const bool is_own =
        grant.grantor == grantor || (grantor == owner_user && grant.grantor == authority.creator(privilege.object));
    return is_own && grant.grantee == grantee && (grant.is_grantable || !only_option);
  };
  std::vector<Grant>& grants = authority.grants[privilege];
  const bool takes_default = grantee == everybody && !only_option &&
                             is_given_by_default(privilege.object, privilege.right) &&
                             (grantor == owner_user || grantor == authority.creator(privilege.object));
  const bool has_withheld = takes_default && authority.withheld.insert(privilege).second;
  if (!only_option) return std::erase_if(grants, is_meant) > 0 || has_withheld;
  const bool has_any = std::ranges::any_of(grants, is_meant);
  for (Grant& grant : grants) grant.is_grantable &= !is_meant(grant);
  return has_any;
}

bool prune_grants(GlobalSchema& global) {
  // A program must never pass to the owner, whose rights it would then have.
  std::erase_if(global.modules, [&](const auto& entry) {
    return !global.authority.users.contains(global.authority.creator(entry.second.id));
  });
  forget_what_is_gone(global);
  bool has_dropped = false;
  while (drop_groundless_grants(global)) has_dropped = true;
  const auto is_groundless = [&](const auto& entry) {
    const UserId creator = global.authority.creator(entry.first);
    return !global.authority.users.contains(creator) || !may_define(global, creator, entry.second);
  };
  for (const auto& entry : global.rules) {
    if (is_groundless(entry)) global.comments.erase(entry.first);
  }
  has_dropped |= std::erase_if(global.rules, is_groundless) > 0;
  if (has_dropped) forget_what_is_gone(global);
  // The keys, checks and links of a user who has gone pass to the owner.
  std::erase_if(global.authority.creators,
                [&](const auto& entry) { return !global.authority.users.contains(entry.second); });
  std::erase_if(global.authority.grants,
                [](const auto& entry) { return entry.second.empty() && entry.first.field == other_fields; });
  return has_dropped;
}

std::set<ObjectId> created_things(const GlobalSchema& global) {
  std::set<ObjectId> ids;
  for (const SchemaObject& object : all_objects(global)) ids.insert(object.id());
  for (const auto& [id, relation] : global.relations) {
    for (const Key& key : relation.keys) ids.insert(object_id(key.id));
    for (const Check& check : relation.checks) ids.insert(check.id);
  }
  for (const auto& [name, id] : global.spaces) ids.insert(id);
  for (const auto& [id, link] : global.links) ids.insert(id);
  for (const auto& [id, rule] : global.rules) ids.insert(id);
  for (const auto& [name, module] : global.modules) ids.insert(module.id);
  std::erase_if(ids, is_temporary);
  return ids;
}

}  // namespace preci::schema
