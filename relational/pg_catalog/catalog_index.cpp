#include "relational/pg_catalog/catalog_index.h"

#include <algorithm>

#include "base/support/hash.h"
#include "base/support/text.h"
#include "core/admin/storage_report.h"
#include "query/functions/functions.h"
#include "relational/names/sql_spelling.h"
#include "relational/pg_catalog/view_spelling.h"
#include "schema/dictionary/privileges.h"
#include "schema/dictionary/sql_catalog_columns.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::relational {
namespace {

using query::quote_name;
using schema::object_id;

// The ranges of numbers. Clients take those below 16,384 for the system's, and some cannot hold 2^31.
constexpr Oid owner_oid = 10;
constexpr Oid catalog_space_oid = 11;
constexpr Oid temporary_space_oid = 98;
constexpr Oid public_space_oid = 2200;
constexpr Oid first_catalog_oid = 12'000;
constexpr Oid information_space_oid = 13'000;
constexpr Oid first_users_oid = 16'384;
constexpr Oid first_hashed_oid = 1U << 29;
constexpr Oid first_temporary_oid = 1U << 30;

std::string qualified(const CatalogEntry& entry) {
  return quote_name(entry.space) + '.' + quote_name(entry.name);
}

}  // namespace

Oid CatalogIndex::oid_of(schema::ObjectId object) {
  const auto number = static_cast<std::uint32_t>(object);
  return schema::is_temporary(object) ? first_temporary_oid + (number - schema::last_shared_id)
         : schema::is_catalog(object) ? first_catalog_oid + (schema::last_shared_id - number)
                                      : first_users_oid + number;
}

Oid CatalogIndex::oid_of(schema::UserId user) {
  return user == schema::owner_user ? owner_oid : oid_of(object_id(user));
}

Oid CatalogIndex::oid_of_catalog(std::string_view name) {
  return oid_of(object_id(schema::find_catalog(name)->id));
}

std::shared_ptr<const CatalogIndex> CatalogIndex::of(core::Session& session) {
  thread_local std::shared_ptr<const CatalogIndex> last;
  const layout::DictionaryPointer dictionary = session.dictionary();
  if (!last || last->source_.lock() != dictionary || last->user_ != session.authorizer().actor())
    last = std::make_shared<CatalogIndex>(dictionary, session.authorizer().actor());
  return last;
}

CatalogIndex::CatalogIndex(const layout::DictionaryPointer& dictionary, schema::UserId user)
    : dictionary_(*dictionary),
      source_(dictionary),
      user_(user),
      spaces_{{catalog_space_oid, std::string(schema::catalog_space)},
              {information_space_oid, std::string(schema::information_space)},
              {public_space_oid, std::string(schema::public_space), {}, comment({})}} {
  for (const auto& [name, id] : global().spaces)
    spaces_.push_back({oid_of(id), name, global().authority.creator(id), comment(id)});
  for (const schema::SqlCatalog& catalog : schema::sql_catalogs()) add_object({.view = &catalog.view});
  for (const schema::SchemaObject& object : schema::all_objects(global())) add_object(object);
  if (std::ranges::any_of(entries_, &CatalogEntry::is_temporary))
    spaces_.push_back({temporary_space_oid, std::string(schema::temporary_space), user});
  for (const auto& [id, set] : global().sets) add_foreign_key(set);
  for (const auto& [id, rule] : global().rules) {
    if (rule.is_trigger()) by_oid_.at(oid_of(rule.subjects.front()))->has_triggers = true;
  }
}

CatalogEntry& CatalogIndex::add(CatalogEntry entry, std::string_view full_name) {
  const auto [space, name] = schema::split_name(global(), full_name);
  entry.space = entry.table != nullptr                    ? entry.table->space
                : schema::is_temporary(entry.object.id()) ? schema::temporary_space
                                                          : space;
  entry.name = space == entry.space ? name : full_name;
  CatalogEntry& added = entries_.emplace_back(std::move(entry));
  by_oid_[added.oid] = &added;
  // An index may share its name with a table, and then gives way.
  if (const CatalogEntry*& known = by_name_[{added.space, added.name}]; known == nullptr || added.kind != 'i')
    known = &added;
  return added;
}

void CatalogIndex::add_object(const schema::SchemaObject& object) {
  const schema::ObjectId id = object.id();
  CatalogEntry& entry = add({.oid = oid_of(id),
                             .kind = object.relation != nullptr ? 'r'
                                     : object.view != nullptr   ? 'v'
                                                                : 'S',
                             .object = object,
                             .creator = schema::is_temporary(id) ? user_ : global().authority.creator(id),
                             .is_seen = schema::is_catalog(id) || schema::holds_any_right(global(), user_, id),
                             .comment = comment(id)},
                            object.name());
  if (object.relation == nullptr) return;
  add_indexes(entry);
  add_constraints(entry);
}

void CatalogIndex::add_indexes(CatalogEntry& table) {
  const schema::Relation& relation = *table.object.relation;
  const CatalogEntry model{
      .kind = 'i', .object = table.object, .creator = table.creator, .is_seen = table.is_seen, .table = &table};
  for (const schema::Key& key : relation.keys) {
    if (relation.attribute(key.attributes.front()).is_hidden()) continue;
    CatalogEntry index = model;
    std::tie(index.oid, index.key, index.comment) =
        std::tuple(oid_of(object_id(key.id)), &key, comment(object_id(key.id)));
    for (const schema::AttributeId attribute : key.attributes) index.parts.push_back({attribute});
    add(std::move(index), key.name);
    table.has_indexes = true;
  }
  // A secondary key has no identifier, so its number comes from its name.
  for (const schema::SecondaryKey& key : dictionary_.storage.of(relation.id).secondary_keys) {
    CatalogEntry index = model;
    index.oid = first_hashed_oid + hash_bytes(key.name) % (first_hashed_oid / 2);
    while (by_oid_.contains(index.oid)) ++index.oid;
    std::tie(index.parts, index.comment) = std::tie(key.parts, key.comment);
    add(std::move(index), key.name);
    table.has_indexes = true;
  }
}

void CatalogIndex::add_constraints(CatalogEntry& table) {
  const schema::Relation& relation = *table.object.relation;
  for (const schema::Key& key : relation.keys) {
    const CatalogEntry* index = entry(oid_of(object_id(key.id)));
    if (index == nullptr || key.is_index) continue;
    constraints_[index->oid] = {
        index->oid, index->is_primary() ? 'p' : 'u', index->name, &table, key.attributes, index->comment, index};
  }
  for (const schema::Check& check : relation.checks) {
    CatalogConstraint& added = constraints_[oid_of(check.id)] = {
        .oid = oid_of(check.id), .name = check.name, .table = &table, .comment = comment(check.id), .check = &check};
    for (const schema::BoundName::BoundColumn& column : check.condition.bound_names.front().columns) {
      if (column.is_used) added.columns.push_back(column.attribute);
    }
  }
}

void CatalogIndex::add_foreign_key(const schema::SetType& set) {
  const CatalogEntry* index = set.is_owned() ? entry(oid_of(object_id(set.owner_key))) : nullptr;
  if (index == nullptr) return;
  CatalogEntry& member = *by_oid_.at(oid_of(object_id(set.member)));
  member.has_triggers = by_oid_.at(index->table->oid)->has_triggers = true;
  const Oid oid = oid_of(object_id(set.id));
  constraints_[oid] = {oid, 'f', set.name, &member, set.columns, comment(object_id(set.id)), index, &set};
}

const CatalogEntry* CatalogIndex::entry(std::int64_t oid) const {
  const auto found = by_oid_.find(static_cast<Oid>(oid));
  return found != by_oid_.end() && found->first == oid ? found->second : nullptr;
}

const CatalogEntry* CatalogIndex::entry(const schema::QualifiedName& name, const schema::SearchPath& path) const {
  const auto in = [&](std::string_view space) {
    const auto found = by_name_.find({std::string(space), name.text});
    return found != by_name_.end() ? found->second : nullptr;
  };
  if (!name.space.empty()) return in(name.space);
  const CatalogEntry* found = in(schema::temporary_space);
  for (const std::string& space : path.spaces) found = found != nullptr ? found : in(space);
  return found != nullptr ? found : in(schema::catalog_space);
}

const CatalogSpace* CatalogIndex::space(std::string_view name) const {
  const auto found = std::ranges::find(spaces_, name, &CatalogSpace::name);
  return found != spaces_.end() ? &*found : nullptr;
}

const CatalogSpace* CatalogIndex::space(std::int64_t oid) const {
  const auto found = std::ranges::find(spaces_, oid, &CatalogSpace::oid);
  return found != spaces_.end() ? &*found : nullptr;
}

std::string CatalogIndex::comment(schema::ObjectId object) const {
  const auto found = global().comments.find(object);
  return found != global().comments.end() ? found->second : "";
}

bool CatalogIndex::is_own(schema::ObjectId object) const {
  return user_ == schema::owner_user || schema::is_temporary(object) || global().authority.creator(object) == user_;
}

std::string CatalogIndex::spelling(const CatalogEntry& wanted, const schema::SearchPath& path) const {
  return entry({{wanted.name}}, path) == &wanted ? quote_name(wanted.name) : qualified(wanted);
}

std::string CatalogIndex::definition(const CatalogConstraint& constraint, const schema::SearchPath& path) const {
  const std::string columns = spell_columns(*constraint.table->object.relation, constraint.columns);
  if (constraint.set == nullptr)
    return fmt::format("{} ({})", constraint.kind == 'p' ? "PRIMARY KEY" : "UNIQUE", columns);
  const schema::SetType& set = *constraint.set;
  const CatalogEntry& index = *constraint.index;
  const auto clause = [](std::string_view event, schema::ReferentialAction action) {
    return action == schema::ReferentialAction::no_action ? "" : fmt::format(" ON {} {}", event, action_name(action));
  };
  const std::string cleared = spell_columns(*constraint.table->object.relation, set.cleared_columns);
  return fmt::format("FOREIGN KEY ({}) REFERENCES {}({}){}{}{}{}{}{}", columns, spelling(*index.table, path),
                     spell_columns(*index.object.relation, index.key->attributes),
                     set.matches_fully ? " MATCH FULL" : "", clause("UPDATE", set.on_update),
                     clause("DELETE", set.on_delete), cleared.empty() ? "" : " (" + cleared + ")",
                     set.timing == schema::Timing::immediate ? "" : " DEFERRABLE",
                     set.timing == schema::Timing::initially_deferred ? " INITIALLY DEFERRED" : "");
}

std::string CatalogIndex::index_definition(const CatalogEntry& index) {
  std::vector<std::string> parts;
  for (const schema::KeyPart& part : index.parts)
    parts.push_back(spell_columns(*index.object.relation, {part.attribute}) + (part.descending ? " DESC" : ""));
  return fmt::format("CREATE {}INDEX {} ON {} USING btree ({})", index.key != nullptr ? "UNIQUE " : "",
                     quote_name(index.name), qualified(*index.table), join(parts, ", "));
}

std::optional<std::string> CatalogIndex::view_definition(const CatalogEntry& view) const {
  if (view.kind != 'v' || !is_own(view.object.id()) || schema::is_catalog(view.object.id())) return std::nullopt;
  return fmt::format(" {};", spell_view(global(), *view.object.view));
}

std::int64_t column_number(const schema::Relation& relation, schema::AttributeId attribute) {
  const auto before = std::span(relation.attributes).first(relation.position(attribute) + 1);
  return before.back().is_hidden() ? 0 : std::ranges::count(before, false, &schema::Attribute::is_hidden);
}

std::string_view action_name(schema::ReferentialAction action) {
  constexpr std::string_view names[] = {"NO ACTION", "RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT"};
  return names[static_cast<int>(action)];
}

std::int64_t stored_bytes(core::Session& session, const CatalogEntry& entry, bool of_indexes) {
  const core::Table* table =
      entry.object.relation != nullptr ? session.schema_version().find(entry.object.relation->id) : nullptr;
  if (table == nullptr) return 0;
  const storage::Derivation whole = core::derivation_of(session.schema_version(), *table);
  const std::uint64_t records = whole.parts.front().bytes();
  if (entry.kind != 'i') return static_cast<std::int64_t>(of_indexes ? whole.bytes() - records : records);
  const auto latch = table->read_latch();
  const std::vector<schema::KeyBinding>& keys = table->stored.binding.keys;
  const auto key = std::ranges::find(keys, entry.object.relation->positions(schema::attributes_of(entry.parts)),
                                     &schema::KeyBinding::columns);
  return key == keys.end() ? 0 : static_cast<std::int64_t>(table->stored.indexes[key - keys.begin()]->derive().bytes());
}

}  // namespace preci::relational
