// Editing checks, views, assertions, triggers, sequences and name spaces, and following what depends on what.

#include <algorithm>

#include "schema/dictionary/dictionary.h"

namespace preci::schema {
namespace {

void allow_dropping(std::string_view dependent, std::string_view description, Dependents dependents) {
  if (dependents == Dependents::drop) return;
  throw Error(sqlstate::dependent_objects, "{} depends on {}", dependent, description)
      .hint("Drop that first, or add CASCADE to drop it too.");
}

/// PostgreSQL names a check after its column, if it has just one.
std::string check_stem(std::string_view relation, const StoredExpression& condition) {
  const std::vector<BoundName::BoundColumn>& columns = condition.bound_names.front().columns;
  if (std::ranges::count(columns, true, &BoundName::BoundColumn::is_used) != 1) return std::string(relation);
  return fmt::format("{}_{}", relation, std::ranges::find(columns, true, &BoundName::BoundColumn::is_used)->name);
}

void release_rules(Relation& relation, ObjectId object, std::string_view description, Dependents dependents) {
  for (Attribute& attribute : relation.attributes) {
    if (!attribute.default_expression || !attribute.default_expression->uses(object)) continue;
    allow_dropping(fmt::format("the default of column \"{}\" of \"{}\"", attribute.name, relation.name), description,
                   attribute.identity == Identity::none ? dependents : Dependents::refuse);
    attribute.default_expression.reset();
  }
  std::erase_if(relation.checks, [&](const Check& check) {
    if (!check.condition.uses(object)) return false;
    allow_dropping(fmt::format("check \"{}\" of \"{}\"", check.name, relation.name), description, dependents);
    return true;
  });
}

/// A rule that is only about the thing goes with it unasked.
void release_active_rules(GlobalSchema& global, ObjectId object, std::string_view description, Dependents dependents) {
  std::erase_if(global.rules, [&](const auto& entry) {
    const ActiveRule& rule = entry.second;
    if (!rule.definition.uses(object)) return false;
    if (rule.subjects != std::vector{object})
      allow_dropping(fmt::format("{} \"{}\"", rule.noun(), rule.name), description, dependents);
    global.comments.erase(rule.id);
    return true;
  });
}

/// Gives a copy of a temporary relation, and all that refers to it, permanent identifiers.
class Renumbering {
 public:
  explicit Renumbering(Dictionary& dictionary) : dictionary_(dictionary) {}

  template <class Id>
  void renew(Id& id) {
    id = static_cast<Id>(ids_[object_id(id)] = dictionary_.new_id(false));
  }
  template <class Id>
  void follow(Id& id) const {
    if (ids_.contains(object_id(id))) id = static_cast<Id>(ids_.at(object_id(id)));
  }
  void follow(StoredExpression& stored_expression) const {
    for (BoundName& bound_name : stored_expression.bound_names) {
      follow(bound_name.object);
      for (BoundName::BoundColumn& column : bound_name.columns) follow(column.attribute);
    }
  }
  void move_comments() const {
    for (const auto& [old, fresh] : ids_) {
      if (auto comment = dictionary_.global.comments.extract(old))
        dictionary_.global.comments[fresh] = comment.mapped();
    }
  }

 private:
  Dictionary& dictionary_;
  std::map<ObjectId, ObjectId> ids_;
};

}  // namespace

void for_each_stored_expression(const GlobalSchema& global, const StoredExpression& top,
                                FunctionRef<void(const StoredExpression&)> visit) {
  std::set<ObjectId> seen;
  for (std::vector waiting{&top}; !waiting.empty();) {
    const StoredExpression& stored_expression = *waiting.back();
    waiting.pop_back();
    visit(stored_expression);
    for (const BoundName& bound_name : stored_expression.bound_names) {
      const View* view = find_object(global, bound_name.object).view;
      if (view != nullptr && seen.insert(bound_name.object).second) waiting.push_back(&view->query);
    }
  }
}

void Dictionary::add_check(RelationId id, std::string name, StoredExpression condition) {
  Relation& relation = global.relations.at(id);
  const auto is_taken = [&](std::string_view wanted) {
    return std::ranges::count(relation.checks, wanted, &Check::name) > 0 || global.find_set(id, wanted) != nullptr ||
           relation.find_key(wanted) != nullptr;
  };
  if (name.empty())
    name = unused_name(check_stem(split_name(global, relation.name).second, condition), "check", is_taken);
  if (is_taken(name)) {
    throw Error(sqlstate::duplicate_object, "relation \"{}\" already has a constraint named \"{}\"", relation.name,
                name);
  }
  relation.checks.push_back({new_id(is_temporary(object_id(id))), std::move(name), std::move(condition)});
}

ViewId Dictionary::add_view(const Name& name, bool temporary, std::vector<std::string> columns,
                            StoredExpression query) {
  require_new_name(name, temporary);
  const auto id = static_cast<ViewId>(new_id(temporary));
  global.views[id] = {id, name.text, std::move(columns), std::move(query)};
  return id;
}

Sequence& Dictionary::add_sequence(const Name& name, bool temporary) {
  require_new_name(name, temporary);
  const auto id = static_cast<SequenceId>(new_id(temporary));
  return global.sequences[id] = {.id = id, .name = name.text, .counter = object_id(id)};
}

void Dictionary::restart(Sequence& sequence, std::int64_t next) {
  if (next < sequence.least || next > sequence.greatest) {
    throw Error(sqlstate::invalid_parameter, "sequence \"{}\" runs from {} to {}, so it cannot start at {}",
                sequence.name, sequence.least, sequence.greatest, next);
  }
  sequence.counter = new_id(is_temporary(object_id(sequence.id)));
  sequence.first = next;
}

void Dictionary::add_space(const Name& name) {
  if (name.text == public_space || global.spaces.contains(name.text))
    throw Error(sqlstate::duplicate_schema, "schema \"{}\" already exists", name.text).at(name.offset);
  if (name.text.starts_with("pg_") || name.text == "information_schema")
    throw Error(sqlstate::reserved_name, "the name \"{}\" is kept for the system's schemas", name.text).at(name.offset);
  if (name.text.find('.') != name.text.npos)
    throw Error(sqlstate::not_supported, "a dot in a schema's name is not supported").at(name.offset);
  for (const SchemaObject& object : all_objects(global)) {
    if (!object.name().starts_with(name.text + '.')) continue;
    throw Error(sqlstate::duplicate_schema, "the name of {} \"{}\" would read as if it were in this schema",
                object.kind(), object.name())
        .at(name.offset);
  }
  const ObjectId id = new_id(false);
  global.spaces[name.text] = id;
  global.authority.withheld.insert({id, Right::usage});
}

void Dictionary::drop(ObjectId object, Dependents dependents) {
  const SchemaObject found = find_object(global, object);
  if (!found) return;  // It went with something else.
  if (found.relation != nullptr) return drop_relation(found.relation->id, dependents);
  release(object, fmt::format("{} \"{}\"", found.kind(), found.name()), dependents);
  global.views.erase(static_cast<ViewId>(object));
  global.sequences.erase(static_cast<SequenceId>(object));
}

void Dictionary::drop_space(const Name& name, Dependents dependents) {
  if (name.text == public_space)
    throw Error(sqlstate::not_supported, "dropping the public schema is not supported").at(name.offset);
  require_space(global, name);
  std::vector<ObjectId> contents;
  for (const SchemaObject& object : all_objects(global)) {
    if (split_name(global, object.name()).first != name.text) continue;
    allow_dropping(fmt::format("{} \"{}\"", object.kind(), object.name()), fmt::format("schema \"{}\"", name.text),
                   dependents);
    contents.push_back(object.id());
  }
  for (const ObjectId object : contents) drop(object, dependents);
  global.comments.erase(global.spaces.at(name.text));
  global.authority.withheld.erase({global.spaces.at(name.text), Right::usage});
  global.spaces.erase(name.text);
}

void Dictionary::require_unused(ObjectId object, std::string_view verb) const {
  const auto refuse = [&](std::string_view noun, const std::string& name) {
    throw Error(sqlstate::not_supported, "{} while {} \"{}\" uses it", verb, noun, name);
  };
  // A view that is replaced keeps its columns, which is enough for the views above it.
  for (const auto& [id, view] : global.views) {
    if (view.query.uses(object) && !find_object(global, object)) refuse("view", view.name);
  }
  for (const auto& entry : global.rules) {
    for_each_stored_expression(global, entry.second.definition, [&](const StoredExpression& stored_expression) {
      if (stored_expression.uses(object)) refuse(entry.second.noun(), entry.second.name);
    });
  }
}

void Dictionary::add_rule(ActiveRule rule) {
  const auto is_taken = [&](std::string_view name) { return find_rule(name, rule.noun()) != nullptr; };
  if (rule.name.empty())
    rule.name = unused_name(rule.subjects.empty() ? "database" : find_object(global, rule.subjects.front()).name(),
                            rule.noun(), is_taken);
  if (is_taken(rule.name)) throw Error(sqlstate::duplicate_object, "{} \"{}\" already exists", rule.noun(), rule.name);
  const ObjectId id = rule.id = new_id(false);
  global.rules[id] = std::move(rule);
}

const ActiveRule* Dictionary::find_rule(std::string_view name, std::string_view noun) const {
  const auto found = std::ranges::find_if(
      global.rules, [&](const auto& entry) { return entry.second.name == name && entry.second.noun() == noun; });
  return found == global.rules.end() ? nullptr : &found->second;
}

RelationId Dictionary::add_permanent_copy(RelationId temporary, const Name& name) {
  require_new_name(name, false);
  Relation copy = global.relation(temporary);
  if (!global.sets_with_member(temporary).empty() || !global.sets_with_owner(temporary).empty())
    throw Error(sqlstate::not_supported, "\"{}\" cannot be kept while it is in a foreign key", copy.name);
  RelationStorage stored{.secondary_keys = storage.of(temporary).secondary_keys,
                         .file = storage.of(temporary).file,
                         .order = storage.of(temporary).order};
  Renumbering ids(*this);
  const auto follow = [&](AttributeId& id) { ids.follow(id); };
  ids.renew(copy.id);
  for (Attribute& attribute : copy.attributes) ids.renew(attribute.id);
  for (Key& key : copy.keys) {
    ids.renew(key.id);
    std::ranges::for_each(key.attributes, follow);
  }
  for (Check& check : copy.checks) {
    ids.renew(check.id);
    ids.follow(check.condition);
  }
  for (SecondaryKey& key : stored.secondary_keys) std::ranges::for_each(key.parts, follow, &KeyPart::attribute);
  std::ranges::for_each(stored.order, follow);
  for (auto& [id, view] : global.views) ids.follow(view.query);
  ids.move_comments();
  copy.name = name.text;
  copy.persistence = Persistence::logged;
  storage.relations[copy.id] = std::move(stored);
  return global.relations.emplace(copy.id, copy).first->first;
}

void Dictionary::release(ObjectId object, std::string_view description, Dependents dependents) {
  global.comments.erase(object);
  release_active_rules(global, object, description, dependents);
  std::vector<ObjectId> doomed;
  for (const auto& [id, view] : global.views) {
    if (!view.query.uses(object)) continue;
    allow_dropping(fmt::format("view \"{}\"", view.name), description, dependents);
    doomed.push_back(object_id(id));
  }
  for (const auto& [id, sequence] : global.sequences) {
    if (object_id(sequence.owner) == object) doomed.push_back(object_id(id));
  }
  if (global.sequences.contains(static_cast<SequenceId>(object))) {
    for (auto& [id, relation] : global.relations) release_rules(relation, object, description, dependents);
  }
  for (const ObjectId next : doomed) drop(next, dependents);
}

}  // namespace preci::schema
