#include "schema/dictionary/name_space.h"

#include <algorithm>

#include "schema/dictionary/privileges.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::schema {
namespace {

bool has_space(const GlobalSchema& global, const std::string& space) {
  return space == public_space || is_system_space(space) || global.spaces.contains(space);
}

template <class Id, class Item>
const Item* with_id(const std::map<Id, Item>& items, ObjectId id) {
  const auto found = items.find(static_cast<Id>(id));
  return found == items.end() ? nullptr : &found->second;
}

template <class Id, class Item>
const Item* with_name(const std::map<Id, Item>& items, std::string_view name, bool temporary) {
  const auto border = items.upper_bound(Id{last_shared_id});
  const auto end = temporary ? items.end() : border;
  const auto found =
      std::find_if(temporary ? border : items.begin(), end, [&](const auto& item) { return item.second.name == name; });
  return found == end ? nullptr : &found->second;
}

}  // namespace

ObjectId SchemaObject::id() const {
  return relation != nullptr ? object_id(relation->id)
         : view != nullptr   ? object_id(view->id)
                             : object_id(sequence->id);
}

const std::string& SchemaObject::name() const {
  return relation != nullptr ? relation->name : view != nullptr ? view->name : sequence->name;
}

std::string_view SchemaObject::kind() const {
  return relation != nullptr ? "table" : view != nullptr ? "view" : "sequence";
}

std::vector<SchemaObject> all_objects(const GlobalSchema& global) {
  std::vector<SchemaObject> objects;
  for (const auto& [id, relation] : global.relations) objects.push_back({.relation = &relation});
  for (const auto& [id, view] : global.views) objects.push_back({.view = &view});
  for (const auto& [id, sequence] : global.sequences) objects.push_back({.sequence = &sequence});
  return objects;
}

SchemaObject find_object(const GlobalSchema& global, ObjectId id) {
  if (is_catalog(id)) return {.view = find_catalog(id)};
  return {with_id(global.relations, id), with_id(global.views, id), with_id(global.sequences, id)};
}

SchemaObject find_object(const GlobalSchema& global, std::string_view full_name, bool temporary) {
  return {with_name(global.relations, full_name, temporary), with_name(global.views, full_name, temporary),
          with_name(global.sequences, full_name, temporary)};
}

std::string full_name(std::string_view space, std::string_view name) {
  return space == public_space || space == temporary_space ? std::string(name) : fmt::format("{}.{}", space, name);
}

std::pair<std::string_view, std::string_view> split_name(const GlobalSchema& global, std::string_view full_name) {
  const std::size_t dot = full_name.find('.');
  const std::string_view space = full_name.substr(0, dot);
  if (dot == full_name.npos || space == public_space || !has_space(global, std::string(space)))
    return {public_space, full_name};
  return {space, full_name.substr(dot + 1)};
}

void require_space(const GlobalSchema& global, const Name& space) {
  if (has_space(global, space.text)) return;
  std::vector<std::string> names{std::string(public_space)};
  for (const auto& [name, id] : global.spaces) names.push_back(name);
  throw Error(sqlstate::unknown_schema, "schema \"{}\" does not exist", space.text)
      .at(space.offset)
      .hint(suggest(space.text, names));
}

std::optional<ObjectId> space_id(const GlobalSchema& global, std::string_view space) {
  if (space == public_space) return public_space_id;
  const auto found = global.spaces.find(std::string(space));
  return found == global.spaces.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> SearchPath::candidates(const QualifiedName& name) const {
  if (!name.space.empty()) return {full_name(name.space, name.text)};
  std::vector<std::string> names;
  for (const std::string& space : spaces) names.push_back(full_name(space, name.text));
  return names;
}

SchemaObject SearchPath::find(const GlobalSchema& global, const QualifiedName& name) const {
  if (name.space.empty() || name.space == temporary_space) {
    const SchemaObject temporary = find_object(global, name.text, true);
    if (temporary || !name.space.empty()) return temporary;
  }
  for (const std::string& candidate : candidates(name)) {
    const SchemaObject found = find_object(global, candidate, false);
    if (found && (!name.space.empty() || may_reach(global, user, found.id()))) return found;
    if (const View* catalog = candidate != name.text ? find_catalog(candidate) : nullptr) return {.view = catalog};
  }
  if (name.space.empty()) return {.view = find_catalog(name.text)};
  const auto creator = creator_named(global, name);
  if (!creator) return {};
  if (const SchemaObject temporary = find_object(global, name.text, true); temporary && creator == user)
    return temporary;
  for (const std::string& candidate : candidates({Name{name.text}})) {
    const SchemaObject found = find_object(global, candidate, false);
    if (found && global.authority.creator(found.id()) == creator) return found;
  }
  return {};
}

std::optional<UserId> creator_named(const GlobalSchema& global, const QualifiedName& name) {
  return name.space.empty() || has_space(global, name.space) ? std::nullopt : find_user(global.authority, name.space);
}

SchemaObject SearchPath::require(const GlobalSchema& global, const QualifiedName& name) const {
  if (const SchemaObject found = find(global, name)) return found;
  std::vector<std::string> names;
  std::string elsewhere;
  for (const SchemaObject& object : all_objects(global)) {
    const auto [space, bare] = split_name(global, names.emplace_back(object.name()));
    if (bare == name.text) elsewhere = fmt::format("There is one in schema \"{}\".", space);
  }
  throw Error(sqlstate::unknown_relation, "relation \"{}\" does not exist", name.written())
      .at(name.offset)
      .hint(elsewhere.empty() ? suggest(name.written(), names) : elsewhere);
}

std::string SearchPath::first(const GlobalSchema& global) const {
  const auto found = std::ranges::find_if(spaces, [&](const std::string& space) {
    return has_space(global, space) && holds_on_space(global, user, space, Right::usage);
  });
  return found == spaces.end() ? "" : *found;
}

Name SearchPath::place(const GlobalSchema& global, const QualifiedName& name, bool& temporary) const {
  if (creator_named(global, name) == user) return place(global, {Name(name)}, temporary);
  if (name.space == temporary_space || (temporary && name.space.empty())) {
    temporary = true;
    return name;
  }
  const std::string space = name.space.empty() ? first(global) : name.space;
  if (space.empty()) throw Error(sqlstate::unknown_schema, "no schema of the search path exists").at(name.offset);
  require_space(global, {space, name.offset});
  if (is_system_space(space))
    throw Error(sqlstate::no_privilege, "permission denied: schema \"{}\" has only catalogs", space).at(name.offset);
  if (temporary)
    throw Error(sqlstate::invalid_definition, "a temporary thing cannot be put in a schema").at(name.offset);
  const std::string full = full_name(space, name.text);
  if (full.size() > max_name_bytes) {
    throw Error(sqlstate::name_too_long, "with its schema, a name may have at most {} bytes", max_name_bytes)
        .at(name.offset);
  }
  return {full, name.offset};
}

}  // namespace preci::schema
