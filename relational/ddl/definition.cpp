#include "relational/ddl/definition.h"

#include <algorithm>

#include "base/support/text.h"
#include "schema/dictionary/privileges.h"

namespace preci::relational {

using schema::SchemaObject;

namespace {

bool is_object(std::string_view kind) {
  return kind == "table" || kind == "view" || kind == "sequence";
}

}  // namespace

std::vector<std::string> column_names(const BoundQuery& result, const std::vector<Name>& given) {
  std::vector<std::string> names = result.names;
  if (given.size() > names.size())
    throw Error(sqlstate::syntax_error, "{} column names are given for {} columns", given.size(), names.size());
  std::ranges::transform(given, names.begin(), &Name::text);
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second)
      throw Error(sqlstate::duplicate_column, "column \"{}\" is given more than once", name).hint("Name it with AS.");
  }
  return names;
}

std::string Definer::apply(const Definition& statement) {
  std::string summary = std::visit([&](const auto& kind) { return define(kind); }, statement);
  session_.redefine(std::move(dictionary_));
  return summary;
}

bool Definer::skips(bool allowed, bool condition, const Name& name, std::string_view reason) {
  if (allowed && condition) output_.notice(fmt::format("\"{}\" {}, and is passed over", name.text, reason));
  return allowed && condition;
}

void Definer::pass_over(const Tuning& tuning) {
  output_.notice(fmt::format("{} is passed over: it only tunes PostgreSQL's storage", tuning.name.text));
}

SchemaObject Definer::find(const QualifiedName& name, std::string_view kind, bool if_exists) {
  if (skips(if_exists, !path_.find(global_, name), name, does_not_exist)) return {};
  if (!name.space.empty() && name.space != schema::temporary_space && !schema::creator_named(global_, name))
    schema::require_space(global_, {name.space, name.offset});
  const SchemaObject found = path_.require(global_, name);
  refuse_catalog(found.id(), name);
  schema::require_reach(global_, session_.authorizer().actor(), found.id());
  require_kind(found, kind.empty() ? found.kind() : kind, name);
  return found;
}

std::optional<Name> Definer::place(const Creation& creation, bool& temporary) {
  if (creation.is_unlogged) pass_over({{"UNLOGGED"}});
  temporary |= creation.persistence == schema::Persistence::temporary;
  const Name name = path_.place(global_, creation.name, temporary);
  const bool is_taken = static_cast<bool>(schema::find_object(global_, name.text, temporary));
  return skips(creation.if_not_exists, is_taken, name, already_exists) ? std::nullopt : std::optional(name);
}

Name Definer::beside(std::string_view neighbour, const Name& name) const {
  return {name.text.empty() ? "" : schema::full_name(schema::split_name(global_, neighbour).first, name.text),
          name.offset};
}

schema::StoredExpression Definer::binding(const std::string& text, FunctionRef<void(Binder&)> work) {
  Resolver resolver = restored_ ? Resolver(dictionary_, *restored_) : Resolver(dictionary_, nullptr, path_);
  ClockLiterals clock_literals;
  Parameters none{.clock_literals = &clock_literals};
  Binder binder(session_, resolver, text.empty() ? parameters_ : none);
  binder.views.emplace(interfaces::ViewContext{registry_, session_, dictionary_});
  work(binder);
  return resolver.stored_expression(clock_literals.fix_in(text));
}

std::string Definer::define(const CreateView& statement) {
  BoundQuery bound;
  schema::StoredExpression stored_expression =
      binding(statement.query.text, [&](Binder& binder) { bound = binder.query(statement.query.tree, nullptr); });
  bound.names = column_names(bound, statement.columns);
  bool temporary = std::ranges::any_of(stored_expression.bound_names, schema::is_temporary, &schema::BoundName::object);
  if (temporary && statement.persistence != schema::Persistence::temporary)
    output_.notice(
        fmt::format("view \"{}\" uses something temporary, and so is temporary itself", statement.name.text));
  const Name name = *place(statement, temporary);
  if (const SchemaObject old = schema::find_object(global_, name.text, temporary); old && statement.replaces) {
    require_kind(old, "view", name);
    replace_view(*old.view, bound, std::move(stored_expression), name);
  } else {
    global_.views.at(dictionary_.add_view(name, temporary, bound.names, std::move(stored_expression))).is_sequel =
        statement.is_sequel;
  }
  return "CREATE VIEW";
}

/// Other views rely on the old columns, so the new can only add to them.
void Definer::replace_view(const schema::View& old, const BoundQuery& bound, schema::StoredExpression stored_expression,
                           const Name& name) {
  dictionary_.require_unused(schema::object_id(old.id), fmt::format("view \"{}\" cannot be replaced", old.name));
  std::vector<Type> types;
  binding("", [&](Binder& binder) { types = query::types_of(binder.view(old)->columns); });
  for (std::size_t i = 0; i < old.columns.size(); ++i) {
    if (i < bound.names.size() && bound.names[i] == old.columns[i] && bound.plan->columns[i].type == types[i]) continue;
    throw Error(sqlstate::invalid_definition, "column {} of view \"{}\" must stay \"{}\" of type {}", i + 1, old.name,
                old.columns[i], types[i].name())
        .at(name.offset)
        .hint("Drop the view, and create it again.");
  }
  schema::View& view = global_.views.at(old.id);
  view.columns = bound.names;
  view.query = std::move(stored_expression);
  view.is_sequel = false;
  binding("", [&](Binder& binder) { binder.view(view); });
}

std::string Definer::define(const CreateSchema& statement) {
  const std::string& name = statement.name.text;
  if (skips(statement.if_not_exists, schema::space_id(global_, name).has_value(), statement.name, already_exists))
    return "CREATE SCHEMA";
  dictionary_.add_space(statement.name);
  const schema::UserId user = session_.authorizer().user();
  const schema::UserId creator = statement.creator ? schema::user_named(global_.authority, *statement.creator) : user;
  if (creator != user) {
    session_.authorizer().require_owner("create a schema for another user");
    global_.authority.creators[global_.spaces.at(name)] = creator;
  }
  return "CREATE SCHEMA";
}

std::string Definer::define(const CreateIndex& statement) {
  const schema::Relation& relation = *find(statement.table, "table", false).relation;
  if (!statement.impossible.empty()) {
    output_.warning(fmt::format("{} is not supported, so none is made on \"{}\"; that changes no answer",
                                statement.impossible, relation.name));
    return "CREATE INDEX";
  }
  for (const Tuning& tuning : statement.tunings) pass_over(tuning);
  const std::vector<schema::AttributeId> attributes = relation.resolve(statement.columns);
  const Name name = beside(relation.name, own_name(statement.name));
  if (skips(statement.if_not_exists, dictionary_.relation_with_index(name.text).has_value(), name, already_exists))
    return "CREATE INDEX";
  schema::SecondaryKey key{name.text};
  for (std::size_t i = 0; i < attributes.size(); ++i) key.parts.push_back({attributes[i], statement.descending[i]});
  // Uniqueness is a rule of the global schema, which no storage schema can take away.
  blame(name.offset, [&] {
    if (statement.unique) {
      dictionary_.add_key(relation.id, name.text, attributes);
    } else {
      dictionary_.add_secondary_key(relation.id, key);
    }
    if (statement.unique) global_.relations.at(relation.id).keys.back().is_index = true;
    if (statement.clusters) dictionary_.cluster(relation.id, attributes);
  });
  return statement.is_image ? "CREATE IMAGE" : "CREATE INDEX";
}

std::optional<std::pair<schema::RelationId, std::string>> Definer::find_index(const QualifiedName& name,
                                                                              bool if_exists) {
  const bool is_bare = name.space.empty() || schema::creator_named(global_, name);
  std::vector<std::string> names = path_.candidates(is_bare ? QualifiedName{Name(name)} : name);
  if (dictionary_.find_link(name.text) != nullptr)
    throw Error(sqlstate::wrong_object_type, "\"{}\" is a link", name.text).at(name.offset);
  if (is_bare) names.push_back(name.text);  // It may be a temporary table's.
  for (const std::string& candidate : names) {
    if (const auto id = dictionary_.relation_with_index(candidate)) return std::pair(*id, candidate);
  }
  if (const SchemaObject other = path_.find(global_, name)) require_kind(other, "index", name);
  if (skips(if_exists, true, name, does_not_exist)) return std::nullopt;
  throw Error(sqlstate::unknown_object, "index \"{}\" does not exist", name.written()).at(name.offset);
}

void Definer::rename_index(schema::RelationId id, const std::string& old, const Name& name) {
  const Name fresh = beside(old, name);
  if (dictionary_.relation_with_index(fresh.text))
    throw Error(sqlstate::duplicate_relation, "a key or index named \"{}\" already exists", fresh.text).at(name.offset);
  for (schema::Key& key : global_.relations.at(id).keys) key.name = key.name == old ? fresh.text : key.name;
  for (schema::SecondaryKey& key : dictionary_.storage.relations[id].secondary_keys)
    key.name = key.name == old ? fresh.text : key.name;
}

std::string Definer::define(const RenameObject& statement) {
  if (statement.kind == "index") {
    if (const auto index = find_index(statement.object, statement.if_exists))
      rename_index(index->first, index->second, statement.name);
  } else if (const SchemaObject found = find(statement.object, statement.kind, statement.if_exists)) {
    dictionary_.rename(found.id(), beside(found.name(), statement.name));
  }
  return "ALTER " + ascii_upper(statement.kind);
}

std::string Definer::define(const Drop& statement) {
  const bool is_index = statement.kind == "index" || statement.kind == "image";
  for (const QualifiedName& name : statement.names) {
    if (is_index) blame(name.offset, [&] { drop_index(name, statement); });
    const Name space{name.written(), name.offset};
    const bool is_missing = space.text != schema::public_space && !global_.spaces.contains(space.text);
    if (statement.kind == "schema" && !skips(statement.if_exists, is_missing, space, does_not_exist))
      blame(name.offset, [&] { dictionary_.drop_space(space, dependents(statement.cascade)); });
  }
  if (!is_index && statement.kind != "schema") {
    if (is_object(statement.kind)) {
      drop_objects(statement);
    } else {
      drop_named(statement);
    }
  }
  return "DROP " + ascii_upper(statement.kind);
}

void Definer::drop_objects(const Drop& statement) {
  std::map<schema::ObjectId, TextOffset> doomed;
  for (const QualifiedName& name : statement.names) {
    if (const SchemaObject found = find(name, statement.kind, statement.if_exists))
      doomed.emplace(found.id(), name.offset);
  }
  std::vector<schema::ObjectId> goners;
  // What they have to do with each other goes first, so that the order of the names does not matter.
  for (const auto& [id, offset] : doomed) {
    for (const schema::SetType* set : global_.sets_with_member(static_cast<schema::RelationId>(id)))
      dictionary_.drop_set(set->id);
    if (const auto view = global_.views.find(static_cast<schema::ViewId>(id)); view != global_.views.end())
      view->second.query = {};
  }
  for (auto& [id, rule] : global_.rules) {
    const auto is_doomed = [&](schema::ObjectId subject) { return doomed.contains(subject); };
    if (!rule.subjects.empty() && std::ranges::all_of(rule.subjects, is_doomed)) goners.push_back(id);
  }
  for (const schema::ObjectId id : goners) {
    global_.rules.erase(id);
    global_.comments.erase(id);
  }
  const schema::GlobalSchema before = global_;
  for (const auto& object : doomed)
    blame(object.second, [&] { dictionary_.drop(object.first, dependents(statement.cascade)); });
  for (const auto& [id, view] : before.views) {
    if (!global_.views.contains(id) && !doomed.contains(schema::object_id(id)))
      output_.notice(fmt::format("view \"{}\" is dropped too", view.name));
  }
  for (const auto& [id, rule] : before.rules) {
    if (!global_.rules.contains(id)) output_.notice(fmt::format("{} \"{}\" is dropped too", rule.noun(), rule.name));
  }
}

void Definer::drop_index(const QualifiedName& name, const Drop& statement) {
  const auto index = find_index(name, statement.if_exists);
  if (!index) return;
  const schema::Relation& relation = global_.relation(index->first);
  const schema::Key* key = relation.find_key(index->second);
  if (key == &relation.identifier()) {
    throw Error(sqlstate::dependent_objects, "\"{}\" is the primary key of \"{}\"", name.text, relation.name)
        .hint("Use ALTER TABLE ... DROP CONSTRAINT.");
  }
  if (statement.kind == "image")
    return dictionary_.drop_image(relation.id, index->second, dependents(statement.cascade));
  if (key != nullptr) return dictionary_.drop_key(relation.id, key->id, dependents(statement.cascade));
  std::erase_if(dictionary_.storage.relations[relation.id].secondary_keys,
                [&](const schema::SecondaryKey& other) { return other.name == index->second; });
}

std::string Definer::define(const Comment& statement) {
  const auto set = [&](schema::ObjectId id) {
    if (statement.text.empty()) {
      global_.comments.erase(id);
    } else {
      global_.comments[id] = statement.text;
    }
  };
  if (statement.kind == "index" || statement.kind == "image") {
    const auto [id, name] = *find_index(statement.object, false);
    if (const schema::Key* key = global_.relation(id).find_key(name)) set(schema::object_id(key->id));
    for (schema::SecondaryKey& key : dictionary_.storage.relations[id].secondary_keys)
      key.comment = key.name == name ? statement.text : key.comment;
  } else if (statement.kind == "schema") {
    const std::string name = statement.object.written();
    schema::require_space(global_, {name, statement.object.offset});
    if (schema::is_system_space(name))
      throw Error(sqlstate::no_privilege, "permission denied: schema \"{}\" is the system's", name);
    set(*schema::space_id(global_, name));
  } else if (statement.kind == "column" || statement.kind == "constraint") {
    if (path_.find(global_, statement.object).view != nullptr) {
      output_.warning("the comment is passed over: a part of a view cannot have one");
      return "COMMENT";
    }
    const schema::Relation& relation = *find(statement.object, "table", false).relation;
    set(statement.kind == "column" ? schema::object_id(relation.attribute(statement.part).id)
                                   : constraint(relation, statement.part));
  } else {
    set(is_object(statement.kind) ? find(statement.object, statement.kind, false).id()
                                  : *find_named(statement.object, statement.kind, statement.table, false));
  }
  return "COMMENT";
}

}  // namespace preci::relational
