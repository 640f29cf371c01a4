#include "relational/definition.h"

#include <algorithm>

#include "query/execution.h"
#include "relational/manipulation.h"

namespace preci::relational {
namespace {

using schema::Dependents;

constexpr std::string_view exists = "already exists";
constexpr std::string_view is_missing = "does not exist";

Dependents dependents(bool cascade) {
  return cascade ? Dependents::drop : Dependents::refuse;
}

/// Whether the expression has the same value whenever it is evaluated. The calls with no operand read the clock.
bool is_fixed(const Expression& written) {
  const bool reads_clock = written.kind == Expression::Kind::call && written.operands.empty();
  return !reads_clock && !written.query && std::ranges::all_of(written.operands, is_fixed);
}

/// Within CREATE TABLE, a constraint may come before what it refers to.
int rank(const Alteration& element) {
  const auto* constraint = std::get_if<AddConstraint>(&element);
  return constraint == nullptr ? 0 : 1 + static_cast<int>(constraint->kind);
}

}  // namespace

bool Definer::skips(bool allowed, bool condition, const Name& name, std::string_view reason) {
  if (allowed && condition) output_.notice(fmt::format("\"{}\" {}, and is passed over", name.text, reason));
  return allowed && condition;
}

std::string Definer::apply(const CreateTable& statement) {
  const schema::Relation* namesake = dictionary_.global.find(statement.name.text);
  const bool is_taken = namesake != nullptr &&
                        (statement.keeping != schema::Keeping::temporary || namesake->keeping == statement.keeping);
  if (!skips(statement.if_not_exists, is_taken, statement.name, exists)) {
    const schema::RelationId id = dictionary_.add_relation(statement.name, statement.keeping);
    std::vector<Alteration> elements = statement.elements;
    std::ranges::stable_sort(elements, {}, rank);
    for (const Alteration& element : elements) alter(id, element);
  }
  return "CREATE TABLE";
}

std::string Definer::apply(const AlterTable& statement) {
  if (!skips(statement.if_exists, dictionary_.global.find(statement.name.text) == nullptr, statement.name,
             is_missing)) {
    const schema::RelationId id = dictionary_.global.relation(statement.name).id;
    for (const Alteration& alteration : statement.alterations) alter(id, alteration);
  }
  return "ALTER TABLE";
}

std::string Definer::apply(const CreateIndex& statement) {
  const schema::Relation& relation = dictionary_.global.relation(statement.table);
  const std::vector<schema::AttributeId> attributes = relation.resolve(statement.columns);
  const Name& name = statement.name;
  if (skips(statement.if_not_exists, dictionary_.relation_with_index(name.text).has_value(), name, exists))
    return "CREATE INDEX";
  schema::SecondaryKey key{name.text};
  for (std::size_t i = 0; i < attributes.size(); ++i) key.parts.push_back({attributes[i], statement.descending[i]});
  // Uniqueness is a rule of the global schema, which no storage schema can take away.
  blame(name.offset, [&] {
    statement.unique ? dictionary_.add_key(relation.id, name.text, attributes)
                     : dictionary_.add_secondary_key(relation.id, key);
  });
  return "CREATE INDEX";
}

std::string Definer::apply(const Drop& statement) {
  if (!statement.is_index) {
    drop_tables(statement);
    return "DROP TABLE";
  }
  for (const Name& name : statement.names) blame(name.offset, [&] { drop_index(name, statement); });
  return "DROP INDEX";
}

void Definer::drop_tables(const Drop& statement) {
  std::map<schema::RelationId, TextOffset> doomed;
  for (const Name& name : statement.names) {
    if (skips(statement.if_exists, dictionary_.global.find(name.text) == nullptr, name, is_missing)) continue;
    doomed.emplace(dictionary_.global.relation(name).id, name.offset);
  }
  // Sets between the tables go first, so that the order of the names does not matter.
  for (const auto& [id, offset] : doomed) {
    for (const schema::SetType* set : dictionary_.global.sets_with_member(id)) dictionary_.drop_set(set->id);
  }
  for (const auto& table : doomed)
    blame(table.second, [&] { dictionary_.drop_relation(table.first, dependents(statement.cascade)); });
}

void Definer::drop_index(const Name& name, const Drop& statement) {
  const auto id = dictionary_.relation_with_index(name.text);
  if (skips(statement.if_exists, !id, name, is_missing)) return;
  if (!id) throw Error(sqlstate::unknown_object, "index \"{}\" does not exist", name.text);
  const schema::Relation& relation = dictionary_.global.relation(*id);
  const schema::Key* key = relation.find_key(name.text);
  if (key == &relation.identifier()) {
    throw Error(sqlstate::dependent_objects, "\"{}\" is the primary key of \"{}\"", name.text, relation.name)
        .hint("Use ALTER TABLE ... DROP CONSTRAINT.");
  }
  if (key != nullptr) return dictionary_.drop_key(*id, key->id, dependents(statement.cascade));
  std::erase_if(dictionary_.storage.relations[*id].secondary_keys,
                [&](const schema::SecondaryKey& index) { return index.name == name.text; });
}

void Definer::alter(schema::RelationId id, const Alteration& alteration) {
  std::visit(
      [&](const auto& change) {
        blame(change.name.offset, [&] { alter(dictionary_.global.relations.at(id), change); });
      },
      alteration);
}

Value Definer::default_value(const Expression& written, const schema::Attribute& attribute) {
  return blame(written.offset, [&] {
    if (!is_fixed(written)) throw Error(sqlstate::not_supported, "a default that is not a constant is not supported");
    if (attribute.role != schema::Role::ordinary)
      throw Error(sqlstate::generated_always, "a time attribute cannot have a default");
    const query::Expr value = binder_.expression(written, {Scope(), "DEFAULT"});
    return query::evaluate(binder_.session(), assigned(value, attribute.name, attribute.type));
  });
}

void Definer::alter(schema::Relation& relation, const AddColumn& column) {
  if (skips(column.if_not_exists, relation.find(column.name.text) != nullptr, column.name, exists)) return;
  schema::Attribute attribute{{}, column.name.text, column.type, column.not_null};
  if (column.default_value) attribute.default_value = default_value(*column.default_value, attribute);
  dictionary_.add_attribute(relation.id, std::move(attribute));
}

void Definer::alter(schema::Relation& relation, const AddConstraint& constraint) {
  const std::string& name = constraint.name.text;
  const std::vector<schema::AttributeId> columns = relation.resolve(constraint.columns);
  if (constraint.kind == AddConstraint::Kind::primary_key)
    return dictionary_.set_identifier(relation.id, name, columns);
  if (constraint.kind == AddConstraint::Kind::unique) return dictionary_.add_key(relation.id, name, columns);
  const schema::Relation& owner = dictionary_.global.relation(constraint.owner);
  dictionary_.add_set({{}, name, relation.id, columns, owner.id, {}, constraint.on_delete, constraint.on_update},
                      owner.resolve(constraint.owner_columns));
}

void Definer::alter(schema::Relation& relation, const DropPart& part) {
  if (!part.is_constraint) {
    if (skips(part.if_exists, relation.find(part.name.text) == nullptr, part.name, is_missing)) return;
    return dictionary_.drop_attribute(relation.id, relation.attribute(part.name).id, dependents(part.cascade));
  }
  if (const schema::SetType* set = dictionary_.global.find_set(relation.id, part.name.text))
    return dictionary_.drop_set(set->id);
  if (const schema::Key* key = relation.find_key(part.name.text))
    return dictionary_.drop_key(relation.id, key->id, dependents(part.cascade));
  if (skips(part.if_exists, true, part.name, is_missing)) return;
  throw Error(sqlstate::unknown_object, "relation \"{}\" has no constraint \"{}\"", relation.name, part.name.text);
}

void Definer::alter(schema::Relation& relation, const Rename& rename) {
  if (!rename.column) return dictionary_.rename_relation(relation.id, rename.name);
  dictionary_.rename_attribute(relation.id, relation.attribute(*rename.column).id, rename.name);
}

void Definer::alter(schema::Relation& relation, const AlterColumn& change) {
  schema::Attribute& attribute = relation.attribute(relation.attribute(change.name).id);
  if (change.type) dictionary_.change_type(relation.id, attribute.id, *change.type, change.cast_mode);
  if (change.default_value) attribute.default_value = default_value(*change.default_value, attribute);
  if (change.not_null == false && relation.identifies_by(attribute.id)) {
    throw Error(sqlstate::invalid_definition, "column \"{}\" is in the primary key, so it cannot be null",
                attribute.name);
  }
  attribute.not_null = change.not_null.value_or(attribute.not_null);
}

}  // namespace preci::relational
