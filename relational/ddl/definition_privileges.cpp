// Users, GRANT and REVOKE.

#include <algorithm>

#include "base/support/text.h"
#include "base/text/scram.h"
#include "relational/ddl/definition.h"
#include "schema/dictionary/privileges.h"

namespace preci::relational {
namespace {

using schema::ObjectId;
using schema::Privilege;
using schema::Right;
using schema::SchemaObject;
using schema::UserId;
using Operation = GrantOrRevoke::Operation;

/// Those that mean something for the thing. A schema, a subschema or a program is no SchemaObject.
std::vector<Right> rights_on(const SchemaObject& object, std::string_view kind) {
  using enum Right;
  if (kind == "program") return {run};
  if (kind == "schema") return {usage, create};
  if (object.relation != nullptr) return {read, insert, erase, update, drop, expand, image, link, control};
  if (object.view != nullptr) return {read, insert, erase, update, drop, control};
  return object.sequence != nullptr ? std::vector{read, insert, update, drop}
                                    : std::vector{read, insert, erase, update};
}

Right right_for(const Name& word, const SchemaObject& object, std::string_view kind) {
  const std::map<std::string, Right> sqls{{"SELECT", Right::read},
                                          {"REFERENCES", Right::link},
                                          {"TRIGGER", Right::control},
                                          {"INDEX", Right::image},
                                          {"EXECUTE", Right::run}};
  const std::string name = object.sequence != nullptr && word.text == "usage" ? "INSERT" : ascii_upper(word.text);
  const auto* known = std::ranges::find(schema::right_names, name);
  if (known == std::end(schema::right_names) && !sqls.contains(name)) {
    throw Error(sqlstate::invalid_grant, "there is no privilege {}", name)
        .at(word.offset)
        .hint(
            "There are READ (SELECT), INSERT, DELETE, UPDATE, DROP, EXPAND, IMAGE, LINK, CONTROL, RUN, USAGE and "
            "CREATE.");
  }
  const Right right = sqls.contains(name) ? sqls.at(name) : static_cast<Right>(known - schema::right_names);
  if (std::ranges::count(rights_on(object, kind), right) > 0) return right;
  throw Error(sqlstate::invalid_grant, "{} is no privilege on a {}", name, object ? object.kind() : kind)
      .at(word.offset);
}

schema::Field field_named(const SchemaObject& object, const Name& name) {
  if (object.relation != nullptr) return schema::field_of(object.relation->attribute(name).id);
  const std::vector<std::string>& columns = object.view->columns;
  const auto found = std::ranges::find(columns, name.text);
  if (found != columns.end()) return static_cast<schema::Field>(found - columns.begin() + 1);
  throw Error(sqlstate::unknown_column, "column \"{}\" of view \"{}\" does not exist", name.text, object.name())
      .at(name.offset)
      .hint(suggest(name.text, columns));
}

std::set<Privilege> privileges_named(const GrantOrRevoke& statement, schema::GlobalSchema& global, ObjectId id) {
  const SchemaObject object = schema::find_object(global, id);
  std::vector<std::pair<Right, std::vector<schema::Field>>> named;
  for (const Operation& operation : statement.operations) {
    auto& [right, fields] =
        named.emplace_back(right_for(operation.word, object, statement.kind), std::vector<schema::Field>());
    if (!operation.columns.empty() &&
        (right != Right::update || (object.relation == nullptr && object.view == nullptr))) {
      throw Error(sqlstate::not_supported, "only UPDATE of a table or view goes by fields")
          .at(operation.word.offset)
          .hint("To give some fields only, define a view of them and grant that.");
    }
    for (const Name& column : operation.columns) fields.push_back(field_named(object, column));
    schema::single_out(global.authority, id, right, fields);
  }
  std::set<Privilege> chosen;
  for (const Right right : statement.is_all ? rights_on(object, statement.kind) : std::vector<Right>()) {
    // In PostgreSQL these belong to the owner alone, so its scripts do not mean to give them.
    const bool changes_definition = right == Right::drop || right == Right::expand || right == Right::image;
    if (changes_definition && statement.is_sql_all && !statement.revokes) continue;
    for (const Privilege& privilege : schema::single_out(global.authority, id, right, {})) chosen.insert(privilege);
  }
  for (const auto& [right, fields] : named) {
    for (const Privilege& privilege : schema::single_out(global.authority, id, right, fields)) {
      if (statement.is_all) {
        chosen.erase(privilege);
      } else {
        chosen.insert(privilege);
      }
    }
  }
  return chosen;
}

/// PostgreSQL's older form. Taken for a password, it would let in whoever has read the script.
bool is_md5_hash(std::string_view text) {
  return text.size() == 35 && text.starts_with("md5") && text.find_first_not_of("0123456789abcdef", 3) == text.npos;
}

}  // namespace

std::vector<std::pair<ObjectId, Name>> Definer::granted_objects(const GrantOrRevoke& statement) {
  std::vector<std::pair<ObjectId, Name>> objects;
  for (const QualifiedName& name : statement.objects) {
    if (statement.kind == "subschema") {
      if (!statement.revokes || !dictionary_.subschemas.contains(name.text)) dictionary_.subschema(name);
      const auto [entry, is_new] = global_.authority.subschemas.try_emplace(name.text);
      objects.emplace_back(is_new ? entry->second = dictionary_.new_id(false) : entry->second, name);
    } else if (statement.kind == "program") {
      objects.emplace_back(*find_named(name, statement.kind, std::nullopt, false), name);
    } else if (statement.kind == "schema") {
      schema::require_space(global_, {name.written(), name.offset});
      const std::optional<ObjectId> id = schema::space_id(global_, name.written());
      if (!id) throw Error(sqlstate::not_supported, "a privilege on a system schema is not supported").at(name.offset);
      objects.emplace_back(*id, name);
    } else if (statement.kind == "all tables") {
      schema::require_space(global_, name);
      for (const SchemaObject& object : schema::all_objects(global_)) {
        if (object.sequence == nullptr && !schema::is_temporary(object.id()) &&
            schema::split_name(global_, object.name()).first == name.text)
          objects.emplace_back(object.id(), Name{object.name(), name.offset});
      }
    } else if (const SchemaObject found = find(name, statement.kind == "table" ? "" : statement.kind, false);
               schema::is_temporary(found.id())) {
      throw Error(sqlstate::not_supported, "\"{}\" is temporary, so no other user can have it", name.text)
          .at(name.offset);
    } else {
      objects.emplace_back(found.id(), name);
    }
  }
  return objects;
}

std::string Definer::define(const GrantOrRevoke& statement) {
  const UserId user =
      statement.grantor ? schema::user_named(global_.authority, *statement.grantor) : session_.authorizer().user();
  if (user != session_.authorizer().user()) session_.authorizer().require_owner("grant in another's name");
  for (const auto& [id, name] : granted_objects(statement)) {
    const std::set<Privilege> privileges = privileges_named(statement, global_, id);
    const auto refuse = [&, &name = name](std::string_view right) {
      throw Error(sqlstate::no_privilege, "permission denied: user \"{}\" lacks the grant option for {} on \"{}\"",
                  schema::user_name(global_.authority, user), right, name.text)
          .at(name.offset);
    };
    for (const Name& written : statement.users) {
      // PostgreSQL's scripts name its own superuser here. Nobody gains access by leaving that out.
      const bool is_unknown =
          written.text != schema::everybody_name && !schema::find_user(global_.authority, written.text);
      if (skips(statement.kind == "schema" && !statement.revokes, is_unknown, written, does_not_exist)) continue;
      const UserId other =
          written.text == schema::everybody_name ? schema::everybody : schema::user_named(global_.authority, written);
      bool has_effect = false;
      for (const Privilege& privilege : privileges) {
        const bool is_done = statement.revokes
                                 ? schema::revoke(global_.authority, privilege, user, other, statement.with_option)
                                 : schema::grant(global_, privilege, user, other, statement.with_option);
        if (!is_done && !statement.revokes && !statement.is_all) refuse(schema::name_of(privilege.right));
        has_effect |= is_done;
      }
      const auto has_option = [&](const Privilege& next) {
        return schema::holds(global_, {user, next.object, next.right, next.field, true});
      };
      if (!has_effect && std::ranges::none_of(privileges, has_option)) refuse("any of this");
      if (!has_effect)
        output_.warning(fmt::format("\"{}\" had granted none of this on \"{}\" to \"{}\"", session_.user_name(),
                                    name.text, written.text));
    }
  }
  if (statement.revokes) cascade_revocations(statement.restricts);
  return statement.revokes ? "REVOKE" : "GRANT";
}

// The core does the settling. This only looks ahead.
void Definer::cascade_revocations(bool restricts) {
  schema::GlobalSchema pruned = global_;
  if (schema::prune_grants(pruned) && restricts) {
    throw Error(sqlstate::dependent_objects, "other grants, assertions or triggers rest on this privilege")
        .hint("Leave out RESTRICT to take them away too.");
  }
  for (const auto& [id, rule] : global_.rules) {
    if (!pruned.rules.contains(id))
      output_.notice(
          fmt::format("{} \"{}\" is dropped, since its creator has lost the right to it", rule.noun(), rule.name));
  }
}

std::vector<ObjectId> Definer::owned_things(const ChangeOwner& statement) {
  const std::string& kind = statement.kind;
  if (kind == "schema") {
    schema::require_space(global_, statement.object);
    const auto space = global_.spaces.find(statement.object.text);
    return space != global_.spaces.end() ? std::vector{space->second} : std::vector<ObjectId>();
  }
  if (kind == "constraint") return {constraint(*find(statement.object, "table", false).relation, statement.part)};
  if (kind == "index") {
    const auto [relation, name] = *find_index(statement.object, false);
    const schema::Key* key = global_.relation(relation).find_key(name);
    return key != nullptr ? std::vector{schema::object_id(key->id)} : std::vector<ObjectId>();
  }
  if (!kind.empty() && kind != "view" && kind != "sequence") return {*find_named(statement.object, kind, {}, false)};
  const SchemaObject found = find(statement.object, kind, statement.if_exists);
  if (!found || found.relation == nullptr) return found ? std::vector{found.id()} : std::vector<ObjectId>();
  std::vector<ObjectId> things{found.id()};
  for (const schema::Key& key : found.relation->keys) things.push_back(schema::object_id(key.id));
  for (const schema::Check& check : found.relation->checks) things.push_back(check.id);
  for (const auto& [id, sequence] : global_.sequences) {
    if (found.relation->find(sequence.owner) != nullptr) things.push_back(schema::object_id(id));
  }
  return things;
}

// A view reads with its creator's rights. PostgreSQL's superuser had them all, and so had the owner of all under it.
void Definer::note_absent_owner(ObjectId thing, const Name& user) {
  const auto is_lent = [&](const schema::BoundName& bound_name) {
    const auto owner = absent_owners_.find(bound_name.object);
    const bool is_own = owner != absent_owners_.end() && owner->second == user.text;
    return !is_own && !schema::holds(global_, {schema::everybody, bound_name.object});
  };
  const schema::View* view = schema::find_object(global_, thing).view;
  if (view != nullptr && user.text != "postgres" && std::ranges::any_of(view->query.bound_names, is_lent)) {
    throw Error(sqlstate::unknown_object,
                "user \"{}\" does not exist, and view \"{}\" must read with that user's rights", user.text, view->name)
        .at(user.offset)
        .hint("Create the user first.");
  }
  absent_owners_[thing] = user.text;
}

std::string Definer::define(const ChangeOwner& statement) {
  std::string command = "ALTER " + (statement.kind.empty() ? "TABLE" : ascii_upper(statement.kind));
  const std::vector<ObjectId> things = owned_things(statement);
  schema::Authority& authority = global_.authority;
  const auto user = schema::find_user(authority, statement.user.text);
  if (!user && !things.empty()) note_absent_owner(things.front(), statement.user);
  if (!user || things.empty() || !schema::created_things(global_).contains(things.front())) {
    output_.notice(fmt::format("OWNER TO is passed over: {}",
                               user ? fmt::format("\"{}\" has no owner of its own", statement.object.written())
                                    : fmt::format("there is no user \"{}\"", statement.user.text)));
    return command;
  }
  const UserId old = authority.creator(things.front());
  if (old == *user) return command;
  session_.authorizer().require_owner("give a thing to another user");
  for (const ObjectId id : things) {
    if (authority.creator(id) != old) continue;
    if (*user == schema::owner_user) {
      authority.creators.erase(id);
    } else {
      authority.creators[id] = *user;
    }
    for (auto next = authority.grants.lower_bound({id}); next != authority.grants.end() && next->first.object == id;
         ++next) {
      for (schema::Grant& grant : next->second) grant.grantor = grant.grantor == old ? *user : grant.grantor;
    }
  }
  cascade_revocations(false);
  return command;
}

std::string Definer::define(const DefineUser& statement) {
  schema::Authority& authority = global_.authority;
  const Name name = statement.name.value_or(Name{session_.user_name()});
  if (statement.is_new && name.text == schema::everybody_name)
    throw Error(sqlstate::reserved_name, "the name \"{}\" stands for all users", name.text).at(name.offset);
  if (statement.is_new && schema::find_user(authority, name.text))
    throw Error(sqlstate::duplicate_object, "user \"{}\" already exists", name.text).at(name.offset);
  const UserId id =
      statement.is_new ? static_cast<UserId>(dictionary_.new_id(false)) : schema::user_named(authority, name);
  if (id != session_.authorizer().user()) session_.authorizer().require_owner("create or change other users");
  schema::User& user = authority.users[id] = {name.text};
  // A client may send the verifier, so that the password never leaves it.
  if (const auto& password = statement.password) {
    if (is_md5_hash(password->text)) {
      throw Error(sqlstate::not_supported, "a password given as an MD5 hash is not supported")
          .at(password->offset)
          .hint("Give the password itself, or its SCRAM-SHA-256 verifier.");
    }
    const auto given = Verifier::read(password->text);
    user.verifier =
        (given ? *given : blame(password->offset, [&] { return Verifier::of_password(password->text); })).text();
  }
  return statement.is_new ? "CREATE ROLE" : "ALTER ROLE";
}

std::string Definer::define(const DropUsers& statement) {
  session_.authorizer().require_owner("drop users");
  schema::Authority& authority = global_.authority;
  for (const Name& name : statement.names) {
    if (skips(statement.if_exists, !schema::find_user(authority, name.text), name, does_not_exist)) continue;
    const UserId id = schema::user_named(authority, name);
    if (id == schema::owner_user)
      throw Error(sqlstate::in_use, "the owner of the database cannot be dropped").at(name.offset);
    const auto refuse = [&](std::string_view kind, const std::string& thing) {
      throw Error(sqlstate::dependent_objects, "user \"{}\" is the creator of {} \"{}\"", name.text, kind, thing)
          .at(name.offset)
          .hint("Drop that first.");
    };
    for (const SchemaObject& object : schema::all_objects(global_)) {
      if (authority.creator(object.id()) == id) refuse(object.kind(), object.name());
    }
    for (const auto& [program, module] : global_.modules) {
      if (authority.creator(module.id) == id) refuse("program", program);
    }
    authority.users.erase(id);
  }
  cascade_revocations(false);
  return "DROP ROLE";
}

}  // namespace preci::relational
