#include "schema/binding/local_view.h"

#include <algorithm>
#include <set>

#include "base/values/cast.h"

namespace preci::schema {
namespace {

LocalRelation bind_record(const Relation& relation, const LocalRecord& record) {
  LocalRelation local{&relation, record.name, record.alias};
  for (const LocalItem& item : record.items) {
    const bool is_group = item.attributes.size() > 1;
    if (is_group) local.groups.push_back({item.name, item.alias});
    for (const AttributeId id : item.attributes) {
      const Attribute& attribute = relation.attribute(id);
      if (is_group) local.groups.back().columns.push_back(local.columns.size());
      local.columns.push_back({is_group ? attribute.name : item.name, is_group ? "" : item.alias, relation.position(id),
                               is_group || item.type == Type{} ? attribute.type : item.type});
    }
  }
  return local;
}

}  // namespace

LocalRelation whole_relation(const GlobalSchema& global, const Relation& relation) {
  LocalRelation local = bind_record(relation, whole_record(relation));
  for (const SetType* set : global.sets_with_member(relation.id)) {
    if (relation.find(set->name) != nullptr || !set->is_owned()) continue;
    ColumnGroup& group = local.groups.emplace_back(ColumnGroup{set->name});
    for (const std::size_t position : relation.positions(set->columns)) {
      group.columns.push_back(std::ranges::find(local.columns, position, &LocalColumn::position) -
                              local.columns.begin());
    }
  }
  return local;
}

const LocalColumn& LocalRelation::column(const Name& wanted) const {
  std::vector<std::string> names;
  for (const LocalColumn& candidate : columns) {
    if (candidate.name == wanted.text || candidate.alias == wanted.text) return candidate;
    names.push_back(candidate.name);
  }
  throw Error(sqlstate::unknown_column, "column \"{}\" of relation \"{}\" does not exist", wanted.text, name)
      .at(wanted.offset)
      .hint(suggest(wanted.text, names));
}

LocalRelation LocalView::relation(const Name& wanted) const {
  const GlobalSchema& global = dictionary_.global;
  if (subschema_ == nullptr) return whole_relation(global, global.relation(wanted));
  std::vector<std::string> names;
  for (const LocalRecord& record : subschema_->records) {
    if (record.name == wanted.text || record.alias == wanted.text) {
      LocalRelation local = bind_record(global.relation(record.relation), record);
      local.subschema = subschema_->name;
      return local;
    }
    names.insert(names.end(), {record.name, record.alias});
  }
  throw Error(sqlstate::unknown_relation, "relation \"{}\" does not exist in subschema \"{}\"", wanted.text,
              subschema_->name)
      .at(wanted.offset)
      .hint(suggest(wanted.text, names));
}

bool LocalView::has_relation(std::string_view name) const {
  if (subschema_ == nullptr) return dictionary_.global.find(name) != nullptr;
  return std::ranges::any_of(subschema_->records,
                             [&](const LocalRecord& record) { return record.name == name || record.alias == name; });
}

LocalRecord whole_record(const Relation& relation) {
  LocalRecord record{relation.id, relation.name};
  for (const Attribute& attribute : relation.attributes) {
    if (!attribute.is_hidden()) record.items.push_back({attribute.name, "", {attribute.id}});
  }
  return record;
}

void check_local_record(const Relation& relation, const LocalRecord& record, std::span<const TextOffset> offsets) {
  std::set<std::string> names;
  std::set<AttributeId> shown;
  for (std::size_t i = 0; i < record.items.size(); ++i) {
    const LocalItem& item = record.items[i];
    const bool is_new = names.insert(item.name).second && (item.alias.empty() || names.insert(item.alias).second) &&
                        std::ranges::all_of(item.attributes, [&](AttributeId id) { return shown.insert(id).second; });
    if (!is_new) {
      throw Error(sqlstate::duplicate_column, "\"{}\" repeats a name or an attribute of \"{}\"", item.name, record.name)
          .at(offsets[i + 1]);
    }
    const Type global = relation.attribute(item.attributes.front()).type;
    const bool converts =
        can_cast(global, item.type, CastMode::explicit_cast) && can_cast(item.type, global, CastMode::explicit_cast);
    if (item.type != Type{} && !converts) {
      throw Error(sqlstate::type_mismatch, "\"{}\" is {}, and cannot be shown as {}", item.name, global.name(),
                  item.type.name())
          .at(offsets[i + 1]);
    }
  }
  for (const AttributeId part : relation.identifier().attributes) {
    if (shown.contains(part) || relation.is_numbered()) continue;
    throw Error(sqlstate::invalid_definition, "\"{}\" must include \"{}\", which is part of its identifier",
                record.name, relation.attribute(part).name)
        .at(offsets[0]);
  }
}

}  // namespace preci::schema
