// CREATE TABLE, ALTER TABLE and TRUNCATE.

#include <algorithm>

#include "base/time/time_zone.h"
#include "query/plan/padding.h"
#include "relational/binder/stored_expressions.h"
#include "relational/changes/manipulation.h"
#include "relational/ddl/definition.h"
#include "relational/names/sql_spelling.h"

namespace preci::relational {
namespace {

using schema::Persistence;

/// Within CREATE TABLE, a constraint may come before what it refers to.
int order_of_adding(const Alteration& element) {
  const auto* constraint = std::get_if<AddConstraint>(&element);
  return constraint == nullptr ? 0 : 1 + static_cast<int>(constraint->kind);
}

/// For Attribute::written_default. A time is spelt so that it means the same in every zone.
std::string unrounded_spelling(const std::string& text, const query::Expr& given, Type type) {
  if (type.family() == Family::number) return text;
  if (type.family() != Family::time && !type.has_seconds()) return "";
  // As in PostgreSQL, only an interval is rounded while it is read.
  const Type literal_type = type.id == TypeId::interval ? type : type.unlimited();
  const query::Expr time =
      given->type.id == TypeId::unknown ? query::cast(given, literal_type, CastMode::assignment) : given;
  if (time->kind != query::Expression::Kind::constant || time->constant.is_null()) return "";
  return fmt::format("{}::{}", spell_text(format_value(time->constant, time->type)), time->type.short_name());
}

}  // namespace

std::string Definer::define(const CreateTable& statement) {
  bool temporary = false;
  if (const auto name = place(statement, temporary)) {
    const schema::RelationId id =
        dictionary_.add_relation(*name, temporary ? Persistence::temporary : statement.persistence);
    std::vector<Alteration> elements = statement.elements;
    std::ranges::stable_sort(elements, {}, order_of_adding);
    for (const Alteration& element : elements) alter(id, element);
  }
  return "CREATE TABLE";
}

std::string Definer::define(const CreateTableAs& statement) {
  BoundQuery bound;
  binding("", [&](Binder& binder) { bound = binder.query(statement.query, nullptr); });
  bool temporary = false;
  const auto name = place(statement, temporary);
  if (!name) return "CREATE TABLE AS";
  // No attribute keeps a padding for each value.
  query::Exprs values = query::columns(bound.plan->columns);
  std::ranges::transform(values, values.begin(), query::without_padding);
  bound.plan = query::project(bound.plan, std::move(values));
  const schema::RelationId id =
      dictionary_.add_relation(*name, temporary ? Persistence::temporary : statement.persistence);
  query::Change change{.relation = &global_.relation(id), .source = bound.plan};
  for (const std::string& column : column_names(bound, statement.columns)) {
    const Type type = bound.plan->columns[change.positions.size()].type;
    change.positions.push_back(change.relation->position(dictionary_.add_attribute(id, {{}, column, type})));
  }
  if (!statement.with_data) return "CREATE TABLE AS";
  session_.redefine(dictionary_);
  return fmt::format("SELECT {}", query::apply(session_, change, [](const Batch&) {}));
}

std::string Definer::define(const AlterTable& statement) {
  if (const schema::Relation* relation = find(statement.name, "table", statement.if_exists).relation) {
    for (const Alteration& alteration : statement.alterations) alter(relation->id, alteration);
  }
  return "ALTER TABLE";
}

std::string Definer::define(const Truncate& statement) {
  std::vector<schema::RelationId> tables;
  const auto add = [&](schema::RelationId id) {
    return std::ranges::count(tables, id) == 0 && tables.emplace_back(id) == id;
  };
  for (const QualifiedName& name : statement.tables) add(find(name, "table", false).relation->id);
  for (std::size_t next = 0; next < tables.size(); ++next) {
    schema::Relation& relation = global_.relations.at(tables[next]);
    if (relation.persistence == Persistence::shadowed)
      throw Error(sqlstate::not_supported, "TRUNCATE of the private table \"{}\" is not supported", relation.name)
          .hint("Use DELETE.");
    for (const schema::SetType* set : global_.sets_with_owner(relation.id)) {
      if (!add(set->member)) continue;
      const std::string& member = global_.relation(set->member).name;
      if (!statement.cascade) {
        throw Error(sqlstate::not_supported, "\"{}\" cannot be truncated without \"{}\", which refers to it",
                    relation.name, member)
            .hint("Name both, or add CASCADE.");
      }
      output_.notice(fmt::format("\"{}\" is truncated too", member));
    }
    ++relation.truncations;
    for (auto& [id, sequence] : global_.sequences) {
      if (statement.restarts && relation.find(sequence.owner) != nullptr) dictionary_.restart(sequence, sequence.start);
    }
  }
  return "TRUNCATE TABLE";
}

void Definer::alter(schema::RelationId id, const Alteration& alteration) {
  std::visit([&](const auto& change) { blame(change.name.offset, [&] { alter(global_.relations.at(id), change); }); },
             alteration);
}

void Definer::set_default(schema::Attribute& attribute, const WrittenExpression<Expression>& written) {
  blame(written.tree.offset, [&] {
    if (attribute.role != schema::Role::ordinary)
      throw Error(sqlstate::generated_always, "a column that the system sets cannot have a default");
    query::Expr given;
    query::Expr value;
    schema::StoredExpression stored_expression = binding(written.text, [&](Binder& binder) {
      const BorrowedZone zone(
          TimeZone::current().name());  // What depends on a session's zone stays a stored expression.
      binder.refuses_subqueries = true;
      given = binder.expression(written.tree, {Scope(), "DEFAULT"});
      value = assigned(given, attribute.name, attribute.type);
    });
    const bool is_fixed = value->kind == query::Expression::Kind::constant;
    attribute.default_value = is_fixed ? value->constant : Value();
    attribute.written_default = is_fixed ? unrounded_spelling(written.text, given, attribute.type) : "";
    attribute.default_expression = is_fixed ? std::nullopt : std::optional(std::move(stored_expression));
  });
}

/// Restart repeats a change of schema without running any stored expression, so the values are put in by a logged
/// update.
void Definer::fill(const schema::Relation& relation, std::size_t column, const Expression* written) {
  session_.redefine(dictionary_);
  binding("", [&](Binder& binder) {
    binder.refuses_subqueries = true;
    const Resolver::ResolvedTable table = binder.resolver().table(relation);
    const query::PlanPointer records = query::scan(table.relation, {core::LockMode::exclusive});
    const schema::Attribute& attribute = relation.attributes[column];
    const query::Expr value =
        written == nullptr
            ? query::default_of(relation, column)
            : query::cast(binder.expression(*written, {table_scope(table, records->columns, std::nullopt), "USING"}),
                          attribute.type.unlimited(), CastMode::assignment);
    const query::PlanPointer values = query::project(records, {value, query::column(records->columns.back())});
    query::apply(session_, {query::Change::Kind::update, &relation, {column}, values}, [](const Batch&) {});
  });
}

void Definer::change_type(schema::Relation& relation, schema::AttributeId id, const AlterColumn& change) {
  std::optional<schema::AttributeId> source;
  // Restart would repeat a plain cast without the session's time zone, so such a one is logged record by record.
  if (change.conversion || schema::needs_time_zone(relation.attribute(id).type, *change.type)) {
    const std::string name = schema::unused_name(
        change.name.text, "converted", [&](std::string_view wanted) { return relation.find(wanted) != nullptr; });
    source = dictionary_.add_attribute(relation.id, {{}, name, *change.type});
    const Expression conversion =
        change.conversion.value_or(Expression{Expression::Kind::column, change.name.offset, change.name.text});
    fill(relation, relation.position(*source), &conversion);
  }
  const TypedValue unrounded = unrounded_default(session_, relation.attribute(id));
  const bool converts_default = can_cast(relation.attribute(id).type, *change.type, CastMode::assignment) &&
                                can_cast(unrounded.type, *change.type, CastMode::assignment);
  if (converts_default) relation.attribute(id).default_value = {};
  dictionary_.change_type(relation.id, id, *change.type, source);
  schema::Attribute& attribute = relation.attribute(id);
  if (converts_default) attribute.default_value = cast(unrounded.value, unrounded.type, *change.type);
  if (attribute.default_expression) compile_rule(session_, relation, *attribute.default_expression, *change.type);
  for (auto& [sequence_id, sequence] : global_.sequences) {
    if (attribute.identity != schema::Identity::none && sequence.owner == id)
      configure(sequence, {{{"AS", change.name.offset}, {}, *change.type}}, false);
  }
}

void Definer::alter(schema::Relation& relation, const AddColumn& column) {
  if (skips(column.if_not_exists, relation.find(column.name.text) != nullptr, column.name, already_exists)) return;
  schema::Attribute& attribute =
      relation.attribute(dictionary_.add_attribute(relation.id, {{}, column.name.text, column.type}));
  if (column.default_value) set_default(attribute, *column.default_value);
  if (column.identity) add_identity(relation, attribute, *column.identity);
  if (attribute.default_expression && session_.dictionary()->global.relations.contains(relation.id))
    fill(relation, relation.position(attribute.id), nullptr);
  attribute.not_null = column.not_null || column.identity;
}

void Definer::alter(schema::Relation& relation, const AddConstraint& constraint) {
  using enum AddConstraint::Kind;
  const std::string& name = constraint.name.text;
  if (constraint.kind == check) {
    std::vector<query::PlanColumn> row;
    return dictionary_.add_check(relation.id, name, binding(constraint.condition.text, [&](Binder& binder) {
                                   bind_rule(binder, constraint.condition.tree, &relation, {TypeId::boolean}, row);
                                 }));
  }
  if (std::ranges::count(relation.checks, name, &schema::Check::name) > 0)
    throw Error(sqlstate::duplicate_object, "relation \"{}\" already has a constraint named \"{}\"", relation.name,
                name);
  const std::vector<schema::AttributeId> columns = relation.resolve(constraint.columns);
  const std::string key_name = beside(relation.name, constraint.name).text;
  if (constraint.kind == primary_key) return dictionary_.set_identifier(relation.id, key_name, columns);
  if (constraint.kind == unique) return dictionary_.add_key(relation.id, key_name, columns);
  const schema::Relation& owner = *find(constraint.owner, "table", false).relation;
  dictionary_.add_set({.name = name,
                       .member = relation.id,
                       .columns = columns,
                       .owner = owner.id,
                       .on_delete = constraint.on_delete,
                       .on_update = constraint.on_update,
                       .timing = constraint.timing,
                       .matches_fully = constraint.matches_fully,
                       .cleared_columns = relation.resolve(constraint.cleared_columns)},
                      owner.resolve(constraint.owner_columns));
}

std::optional<schema::ObjectId> Definer::find_constraint(const schema::Relation& relation,
                                                         const std::string& name) const {
  if (const schema::SetType* set = global_.find_set(relation.id, name)) return schema::object_id(set->id);
  if (const schema::Key* key = relation.find_key(beside(relation.name, {name}).text)) return schema::object_id(key->id);
  const auto check = std::ranges::find(relation.checks, name, &schema::Check::name);
  return check != relation.checks.end() ? std::optional(check->id) : std::nullopt;
}

schema::ObjectId Definer::constraint(const schema::Relation& relation, const Name& name) const {
  if (const auto found = find_constraint(relation, name.text)) return *found;
  throw Error(sqlstate::unknown_object, "relation \"{}\" has no constraint \"{}\"", relation.name, name.text)
      .at(name.offset);
}

void Definer::alter(schema::Relation& relation, const DropPart& part) {
  const bool is_missing =
      part.is_constraint ? !find_constraint(relation, part.name.text) : relation.find(part.name.text) == nullptr;
  if (skips(part.if_exists, is_missing, part.name, does_not_exist)) return;
  if (!part.is_constraint)
    return dictionary_.drop_attribute(relation.id, relation.attribute(part.name).id, dependents(part.cascade));
  const schema::ObjectId id = constraint(relation, part.name);
  global_.comments.erase(id);
  if (global_.sets.contains(static_cast<schema::SetId>(id)))
    return dictionary_.drop_set(static_cast<schema::SetId>(id));
  if (std::erase_if(relation.checks, [&](const schema::Check& check) { return check.id == id; }) == 0)
    dictionary_.drop_key(relation.id, static_cast<schema::KeyId>(id), dependents(part.cascade));
}

void Definer::alter(schema::Relation& relation, const Rename& rename) {
  if (!rename.part) return dictionary_.rename(schema::object_id(relation.id), beside(relation.name, rename.name));
  if (!rename.is_constraint)
    return dictionary_.rename_attribute(relation.id, relation.attribute(*rename.part).id, rename.name);
  const schema::ObjectId id = constraint(relation, *rename.part);
  if (find_constraint(relation, rename.name.text))
    throw Error(sqlstate::duplicate_object, "relation \"{}\" already has a constraint named \"{}\"", relation.name,
                rename.name.text);
  const auto set = global_.sets.find(static_cast<schema::SetId>(id));
  const auto check = std::ranges::find(relation.checks, id, &schema::Check::id);
  if (set == global_.sets.end() && check == relation.checks.end())
    return rename_index(relation.id, beside(relation.name, *rename.part).text, rename.name);
  (set != global_.sets.end() ? set->second.name : check->name) = rename.name.text;
}

void Definer::alter(schema::Relation& relation, const AlterColumn& change) {
  schema::Attribute& attribute = relation.attribute(relation.attribute(change.name).id);
  if (change.identity || !change.restart.empty()) return alter_identity(relation, attribute, change);
  const bool is_identity = attribute.identity != schema::Identity::none;
  if (is_identity && (change.default_value || change.not_null == false))
    throw Error(sqlstate::syntax_error, "column \"{}\" is an identity column", attribute.name)
        .hint("Use DROP IDENTITY first.");
  if (change.type) return change_type(relation, attribute.id, change);
  if (change.default_value) set_default(attribute, *change.default_value);
  if (change.not_null == false && relation.identifies_by(attribute.id)) {
    throw Error(sqlstate::invalid_definition, "column \"{}\" is in the primary key, so it cannot be null",
                attribute.name);
  }
  attribute.not_null = change.not_null.value_or(attribute.not_null);
}

}  // namespace preci::relational
