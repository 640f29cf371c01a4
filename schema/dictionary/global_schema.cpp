#include "schema/dictionary/global_schema.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/values/cast.h"

namespace preci::schema {

bool StoredExpression::uses(ObjectId wanted) const {
  return std::ranges::any_of(bound_names, [&](const BoundName& bound_name) {
    return bound_name.object == wanted ||
           std::ranges::any_of(bound_name.columns, [&](const BoundName::BoundColumn& column) {
             return column.is_used && object_id(column.attribute) == wanted;
           });
  });
}

bool Relation::has_hidden_identifier() const {
  return attribute(identifier().attributes.front()).role == Role::hidden_identifier;
}

bool Relation::is_numbered() const {
  return attribute(identifier().attributes.front()).numbers_records();
}

bool Relation::identifies_by(AttributeId attribute) const {
  return std::ranges::count(identifier().attributes, attribute) > 0;
}

const Attribute* Relation::find(AttributeId wanted) const {
  const auto found = std::ranges::find(attributes, wanted, &Attribute::id);
  return found == attributes.end() ? nullptr : &*found;
}

const Attribute* Relation::find(std::string_view wanted) const {
  const auto found = std::ranges::find(attributes, wanted, &Attribute::name);
  return found == attributes.end() ? nullptr : &*found;
}

const Attribute* Relation::source_of(const Attribute& later) const {
  const Attribute* other = find(later.taken_from);
  return other != nullptr ? other : find(later.id);
}

bool Relation::has_values_of(const Attribute& later) const {
  const Attribute* source = source_of(later);
  return source != nullptr && source->id == later.id && source->type == later.type;
}

const Attribute& Relation::attribute(const Name& wanted) const {
  if (const Attribute* found = find(wanted.text)) return *found;
  std::vector<std::string> names;
  for (const Attribute& attribute : attributes) names.push_back(attribute.name);
  throw Error(sqlstate::unknown_column, "column \"{}\" of relation \"{}\" does not exist", wanted.text, name)
      .at(wanted.offset)
      .hint(suggest(wanted.text, names));
}

const Key& Relation::key(KeyId wanted) const {
  const auto found = std::ranges::find(keys, wanted, &Key::id);
  PRECI_ASSERT(found != keys.end());
  return *found;
}

const Key* Relation::find_key(std::string_view wanted) const {
  const auto found = std::ranges::find(keys, wanted, &Key::name);
  return found == keys.end() ? nullptr : &*found;
}

std::size_t Relation::position(AttributeId wanted) const {
  const Attribute* found = find(wanted);
  PRECI_ASSERT(found != nullptr);
  return found - attributes.data();
}

std::vector<std::size_t> Relation::positions(std::span<const AttributeId> wanted) const {
  std::vector<std::size_t> result;
  for (const AttributeId attribute : wanted) result.push_back(position(attribute));
  return result;
}

std::vector<AttributeId> Relation::resolve(std::span<const Name> names) const {
  std::vector<AttributeId> result;
  for (const Name& next : names) {
    const AttributeId found = attribute(next).id;
    if (std::ranges::count(result, found) > 0) {
      throw Error(sqlstate::duplicate_column, "column \"{}\" is named twice", next.text).at(next.offset);
    }
    result.push_back(found);
  }
  return result;
}

std::string Relation::describe(std::span<const std::size_t> columns, std::span<const Value> values) const {
  std::vector<std::string> names;
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Attribute& attribute = attributes[columns[i]];
    names.push_back(attribute.name);
    shown.push_back(values[i].is_null() ? "null" : abbreviate(format_value(values[i], attribute.type.unlimited())));
  }
  return fmt::format("({})=({})", join(names, ", "), join(shown, ", "));
}

bool SetType::clears_on_delete(AttributeId column) const {
  return cleared_columns.empty() || std::ranges::count(cleared_columns, column) > 0;
}

bool SetType::is_in_family_of(const SetType& other) const {
  return id == other.id ||
         (owner == other.owner && owner_key == other.owner_key && name == other.name && kind != SetKind::record_key &&
          kind == other.kind && order.is_declared() && other.order.is_declared());
}

const Relation* GlobalSchema::find(std::string_view wanted) const {
  for (auto entry = relations.rbegin(); entry != relations.rend(); ++entry) {
    if (entry->second.name == wanted) return &entry->second;
  }
  return nullptr;
}

const Relation& GlobalSchema::relation(const Name& wanted) const {
  if (const Relation* found = find(wanted.text)) return *found;
  std::vector<std::string> names;
  for (const auto& [id, relation] : relations) names.push_back(relation.name);
  throw Error(sqlstate::unknown_relation, "relation \"{}\" does not exist", wanted.text)
      .at(wanted.offset)
      .hint(suggest(wanted.text, names));
}

std::vector<const SetType*> GlobalSchema::sets_named(const Name& wanted) const {
  std::vector<const SetType*> found;
  std::vector<std::string> names;
  for (const auto& [id, set] : sets) {
    if (set.name == wanted.text) found.push_back(&set);
    names.push_back(set.name);
  }
  if (!found.empty()) return found;
  throw Error(sqlstate::unknown_object, "set \"{}\" does not exist", wanted.text)
      .at(wanted.offset)
      .hint(suggest(wanted.text, names));
}

const SetType* GlobalSchema::find_set(RelationId member, std::string_view wanted) const {
  for (const auto& [id, set] : sets) {
    if (set.member == member && set.name == wanted) return &set;
  }
  return nullptr;
}

const SetType* GlobalSchema::set_standing_for(const Relation& member, std::string_view wanted) const {
  const SetType* set = member.find(wanted) == nullptr ? find_set(member.id, wanted) : nullptr;
  return set != nullptr && set->is_owned() ? set : nullptr;
}

std::vector<const SetType*> GlobalSchema::sets_with_member(RelationId member) const {
  std::vector<const SetType*> found;
  for (const auto& [id, set] : sets) {
    if (set.member == member) found.push_back(&set);
  }
  return found;
}

std::vector<const SetType*> GlobalSchema::sets_with_owner(RelationId owner) const {
  std::vector<const SetType*> found;
  for (const auto& [id, set] : sets) {
    if (set.owner == owner) found.push_back(&set);
  }
  return found;
}

Row project(const Row& row, std::span<const std::size_t> columns) {
  Row values;
  values.reserve(columns.size());
  for (const std::size_t column : columns) values.push_back(row[column]);
  return values;
}

}  // namespace preci::schema
