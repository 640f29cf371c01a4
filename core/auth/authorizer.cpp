#include "core/auth/authorizer.h"

#include "schema/dictionary/privileges.h"

namespace preci::core {

using schema::object_id;
using schema::Right;

void Authorizer::consult(const layout::DictionaryPointer& dictionary) {
  if (dictionary == dictionary_) return;
  if (!dictionary->global.authority.users.contains(user_))
    throw Error(sqlstate::unknown_user, "the user of this session has been dropped");
  dictionary_ = dictionary;
}

bool Authorizer::is_lent(const Need& need, const std::string& subschema) const {
  const auto& granted = dictionary_->global.authority.subschemas;
  const auto found = granted.find(subschema);
  return found != granted.end() &&
         schema::holds(dictionary_->global, {actor_, found->second, need.right, std::nullopt, is_lending_}) &&
         std::ranges::count(dictionary_->subschemas.at(subschema).records, static_cast<schema::RelationId>(need.object),
                            &schema::LocalRecord::relation) > 0;
}

std::optional<Authorizer::MissingPrivilege> Authorizer::missing_privilege(const Need& need,
                                                                          const schema::ViewChain& view_chain) const {
  if (!view_chain.subschema.empty() && is_lent(need, view_chain.subschema)) return std::nullopt;
  const schema::GlobalSchema& global = dictionary_->global;
  schema::Claim claim{.user = actor_, .right = need.right, .is_grantable = is_lending_};
  std::optional<schema::ViewId> above;
  for (std::size_t step = 0; step <= view_chain.views.size(); ++step) {
    const bool is_last = step == view_chain.views.size();
    claim.object = is_last ? need.object : object_id(view_chain.views[step]);
    claim.field = is_last ? need.field : std::nullopt;
    if (step == 0 && !schema::may_reach(global, actor_, claim.object))
      return MissingPrivilege{.user = actor_, .object = claim.object, .is_out_of_reach = true};
    if ((step > 0 || !need.is_blind) && !schema::holds(global, claim)) {
      const bool is_option = schema::holds(global, {claim.user, claim.object, claim.right, claim.field});
      return MissingPrivilege{claim.user, claim.object, is_option, above};
    }
    if (is_last || schema::is_temporary(claim.object)) continue;
    const schema::UserId creator = global.authority.creator(claim.object);
    claim.is_grantable |= std::exchange(claim.user, creator) != creator;
    above = view_chain.views[step];
  }
  return std::nullopt;
}

std::string Authorizer::describe(schema::ObjectId id) const {
  const schema::SchemaObject object = schema::find_object(dictionary_->global, id);
  return object ? fmt::format("{} \"{}\"", object.kind(), object.name()) : "something that has been dropped";
}

void Authorizer::require_slowly(const Need& need, const schema::ViewChain& view_chain) const {
  const std::optional<MissingPrivilege> lacking = missing_privilege(need, view_chain);
  if (!lacking) return;
  const schema::GlobalSchema& global = dictionary_->global;
  if (lacking->is_out_of_reach) schema::require_reach(global, lacking->user, lacking->object);
  const schema::SchemaObject object = schema::find_object(global, lacking->object);
  std::string what = describe(lacking->object);
  if (need.field && lacking->object == need.object && object.view != nullptr) {
    what = fmt::format("field \"{}\" of {}", object.view->columns[static_cast<std::size_t>(*need.field) - 1], what);
  } else if (need.field && object.relation != nullptr) {
    const schema::Attribute* attribute = object.relation->find(static_cast<schema::AttributeId>(*need.field));
    if (attribute != nullptr && !attribute->is_hidden())
      what = fmt::format("field \"{}\" of {}", attribute->name, what);
  }
  const bool is_own_view = object.view != nullptr && global.authority.creator(lacking->object) == lacking->user;
  throw Error(sqlstate::no_privilege, "permission denied: user \"{}\"{} lacks {}{} on {}{}",
              schema::user_name(global.authority, lacking->user),
              lacking->view ? fmt::format(", who defined {},", describe(object_id(*lacking->view))) : "",
              lacking->is_option ? "the grant option for " : "",
              object.sequence != nullptr && need.right == Right::insert ? "USAGE" : schema::name_of(need.right),
              is_own_view ? "what is under " : "", what);
}

void Authorizer::require_changing(schema::RelationId relation, const schema::ViewChain& view_chain) const {
  if (!may({object_id(relation), Right::insert}, view_chain) && !may({object_id(relation), Right::erase}, view_chain))
    require({object_id(relation), Right::update}, view_chain);
}

void Authorizer::require_owner(std::string_view verb) const {
  if (is_free()) return;
  throw Error(sqlstate::no_privilege, "permission denied: only \"{}\", the owner of the database, may {}",
              schema::owner_name, verb);
}

bool Authorizer::distrusts(schema::ViewId view) const {
  return !is_free() && !schema::is_temporary(object_id(view)) &&
         dictionary_->global.authority.creator(object_id(view)) != actor_;
}

}  // namespace preci::core
