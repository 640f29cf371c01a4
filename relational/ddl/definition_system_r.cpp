// Links, KEEP TABLE, assertions and triggers.

#include <algorithm>

#include "query/execution/modification.h"
#include "relational/changes/active_rules.h"
#include "relational/ddl/definition.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::relational {
namespace {

std::map<std::string, schema::ObjectId> things_of_kind(const schema::GlobalSchema& global, const std::string& kind) {
  std::map<std::string, schema::ObjectId> things;
  for (const auto& [id, link] : global.links) {
    if (kind == "link") things[link.name] = id;
  }
  for (const auto& [id, rule] : global.rules) {
    if (kind == rule.noun()) things[rule.name] = id;
  }
  for (const auto& [name, module] : global.modules) {
    if (kind == "program") things[name] = module.id;
  }
  return things;
}

/// Refuses a thing that the rule could not rely on, and notes the attributes that it uses.
void take_in(const schema::GlobalSchema& global, const schema::BoundName& bound_name, schema::ActiveRule& rule) {
  const schema::SchemaObject object = schema::find_object(global, bound_name.object);
  const bool is_private = object.relation != nullptr && object.relation->persistence == schema::Persistence::shadowed;
  const std::string_view fault = schema::is_temporary(bound_name.object) ? "temporary"
                                 : rule.is_trigger()                     ? ""
                                 : is_private                            ? "private"
                                 : schema::is_catalog(bound_name.object) ? "a catalog"
                                 : object.sequence != nullptr            ? "a sequence"
                                                                         : "";
  if (!fault.empty())
    throw Error(sqlstate::not_supported, "{} cannot use \"{}\", which is {}",
                rule.is_trigger() ? "a trigger" : "an assertion", object.name(), fault);
  for (const schema::BoundName::BoundColumn& column : bound_name.columns) {
    if (column.is_used && object.relation != nullptr) rule.attributes.insert(column.attribute);
  }
}

/// Whether one group is enough to make a comparison true, where its writer very likely means all of them.
bool compares_any_group(const Expression& condition) {
  const auto is_grouped = [](const Expression& side) {
    const Select* select = side.query ? std::get_if<Select>(&side.query->body) : nullptr;
    return select != nullptr && !select->groups.empty();
  };
  return std::ranges::any_of(condition.operands, compares_any_group) ||
         (condition.kind == Expression::Kind::set_comparison && std::ranges::any_of(condition.operands, is_grouped));
}

}  // namespace

schema::ObjectId require_named(const schema::Dictionary& dictionary, const QualifiedName& name,
                               const std::string& kind) {
  const schema::GlobalSchema& global = dictionary.global;
  std::vector<std::string> names;
  for (const auto& [known, id] : things_of_kind(global, kind)) {
    const bool is_by_creator =
        name.space.empty() || schema::creator_named(global, name) == global.authority.creator(id);
    if (known == name.written() || (known == name.text && is_by_creator)) return id;
    names.push_back(known);
  }
  throw Error(sqlstate::unknown_object, "{} \"{}\" does not exist", kind, name.written())
      .at(name.offset)
      .hint(suggest(name.text, names));
}

Name Definer::own_name(const QualifiedName& name) const {
  if (name.space.empty() || name.space == session_.user_name()) return name;
  throw Error(sqlstate::invalid_name, "only the name of its creator, \"{}\", may stand before this name",
              session_.user_name())
      .at(name.offset);
}

std::optional<schema::ObjectId> Definer::find_named(const QualifiedName& name, const std::string& kind,
                                                    const std::optional<QualifiedName>& table, bool if_exists) {
  if (skips(if_exists, !things_of_kind(global_, kind).contains(name.text), name, does_not_exist)) return std::nullopt;
  const schema::ObjectId id = require_named(dictionary_, name, kind);
  if (!table || global_.rules.at(id).subjects.front() == find(*table, "", false).id()) return id;
  if (skips(if_exists, true, name, does_not_exist)) return std::nullopt;
  throw Error(sqlstate::unknown_object, "trigger \"{}\" is not on \"{}\"", name.text, table->written()).at(name.offset);
}

void Definer::drop_named(const Drop& statement) {
  for (const QualifiedName& name : statement.names) {
    const auto id = find_named(name, statement.kind, statement.table, statement.if_exists);
    if (!id) continue;
    global_.comments.erase(*id);
    if (statement.kind == "link") {
      dictionary_.drop_link(*id);
    } else if (statement.kind == "program") {
      global_.modules.erase(name.text);
    } else {
      global_.rules.erase(*id);
    }
  }
}

std::string Definer::define(const CreateLink& statement) {
  const CreateIndex& index = statement.index;
  const schema::Relation& owner = *find(statement.owner, "table", false).relation;
  const schema::Relation& member = *find(index.table, "table", false).relation;
  std::vector<schema::KeyPart> order;
  for (const schema::AttributeId attribute : member.resolve(index.columns))
    order.push_back({attribute, index.descending[order.size()]});
  const schema::Link link{.name = own_name(index.name).text,
                          .owner = owner.id,
                          .member = member.id,
                          .columns = member.resolve(statement.member_columns)};
  blame(index.name.offset,
        [&] { dictionary_.add_link(link, owner.resolve(statement.owner_columns), order, index.clusters); });
  return "CREATE LINK";
}

std::string Definer::define(const KeepTable& statement) {
  const schema::Relation& temporary = *find(statement.name, "table", false).relation;
  if (temporary.persistence != schema::Persistence::temporary)
    throw Error(sqlstate::wrong_object_type, "\"{}\" is permanent already", temporary.name).at(statement.name.offset);
  bool is_temporary = false;
  const Name name = path_.place(global_, {Name(statement.name)}, is_temporary);
  const schema::Relation& kept = global_.relation(dictionary_.add_permanent_copy(temporary.id, name));
  session_.redefine(dictionary_);
  const schema::LocalRelation source = schema::whole_relation(global_, temporary);
  query::Change change{.relation = &kept, .source = query::scan(source)};
  for (const schema::LocalColumn& column : source.columns) change.positions.push_back(column.position);
  query::apply(session_, change, [](const Batch&) {});
  dictionary_.drop_relation(temporary.id, schema::Dependents::refuse);
  return "KEEP TABLE";
}

std::string Definer::define(const DefineRule& statement) {
  schema::ActiveRule rule;
  schema::StoredExpression definition =
      binding(statement.text, [&](Binder& binder) { rule = describe_rule(statement, binder); });
  rule.definition = std::move(definition);
  rule.definition.text = statement.text;  // In a rule, 'now' is read each time.
  rule.name = own_name(statement.name).text;
  schema::for_each_stored_expression(global_, rule.definition, [&](const schema::StoredExpression& stored_expression) {
    for (const schema::BoundName& bound_name : stored_expression.bound_names) take_in(global_, bound_name, rule);
  });
  for (const schema::BoundName& bound_name : rule.definition.bound_names) {
    if (!rule.is_trigger() && std::ranges::count(rule.subjects, bound_name.object) == 0)
      rule.subjects.push_back(bound_name.object);
  }
  for (schema::Event& event : rule.events) {
    if (rule.kind == schema::ActiveRule::Kind::state && event.kind == schema::Event::Kind::update)
      event.attributes.assign(rule.attributes.begin(), rule.attributes.end());
  }
  blame(statement.name.offset, [&] { dictionary_.add_rule(std::move(rule)); });
  if (statement.lacks_for_each) output_.warning("the trigger will fire for each row, and not once for a statement");
  if (!statement.is_trigger && compares_any_group(*statement.condition))
    output_.warning("a comparison with a grouped query is true if it is for any group; for all, write x > ALL (query)");
  return statement.is_trigger ? "CREATE TRIGGER" : "CREATE ASSERTION";
}

}  // namespace preci::relational
