// The rows of pg_catalog. schema/dictionary/sql_catalog_columns.cpp has their columns.

#include <algorithm>

#include "base/values/array.h"
#include "base/values/object_name.h"
#include "interfaces/wire_values.h"
#include "relational/pg_catalog/catalog_functions.h"
#include "relational/pg_catalog/catalog_rows.h"
#include "relational/pg_catalog/expression_spelling.h"
#include "schema/dictionary/privileges.h"

namespace preci::relational {
namespace {

using schema::object_id;

// PostgreSQL's own numbers, which some clients know.
constexpr Oid heap_oid = 2;
constexpr Oid btree_oid = 403;
constexpr Oid default_collation_oid = 100;
constexpr Oid c_collation_oid = 950;
constexpr Oid tablespace_oid = 1663;
constexpr Oid database_oid = 5;
constexpr std::int64_t page_bytes = 8192;

Oid oid_of(auto id) {
  return CatalogIndex::oid_of(id);
}

Value column_numbers(const CatalogEntry& table, const std::vector<schema::AttributeId>& attributes) {
  Row numbers;
  for (const schema::AttributeId id : attributes) numbers.emplace_back(column_number(*table.object.relation, id));
  return make_array(numbers);
}

/// Such as "ann=r*w/admin", for the grants that concern the user. NULL if there are none.
Value access_list(const CatalogRows& rows, schema::ObjectId object, schema::Field field) {
  constexpr std::string_view letters = "radw   xt ";  // For each Right, if PostgreSQL has it.
  std::map<std::pair<schema::UserId, schema::UserId>, std::string> lists;
  const auto& grants = rows.index->global().authority.grants;
  const schema::UserId user = rows.index->user();
  for (auto next = grants.lower_bound({object}); next != grants.end() && next->first.object == object; ++next) {
    const char letter = letters[static_cast<int>(next->first.right)];
    for (const schema::Grant& grant : next->second) {
      const bool is_shown = rows.index->is_own(object) || grant.grantor == user || grant.grantee == user ||
                            grant.grantee == schema::everybody;
      if (!is_shown || letter == ' ' || next->first.field != field) continue;
      std::string& list = lists[{grant.grantee, grant.grantor}];
      if (list.find(letter) == list.npos) list += letter;
      if (grant.is_grantable && !list.ends_with('*')) list += '*';
    }
  }
  Row items;
  for (const auto& [users, list] : lists)
    items.emplace_back(fmt::format("{}={}/{}", users.first == schema::everybody ? "" : rows.user_name(users.first),
                                   list, rows.user_name(users.second)));
  return items.empty() ? Value() : make_array(items);
}

void pg_class(CatalogRows& rows) {
  for (const CatalogEntry* entry : rows.entries("rvSi")) {
    const schema::Relation* relation = entry->object.relation;
    const core::Table* table = relation != nullptr ? rows.session.schema_version().find(relation->id) : nullptr;
    const bool is_table = entry->kind == 'r';
    const char persistence = entry->is_temporary()                                                           ? 't'
                             : relation != nullptr && relation->persistence == schema::Persistence::shadowed ? 'u'
                                                                                                             : 'p';
    rows.add({entry->oid, entry->name, rows.index->space(entry->space)->oid, oid_of(entry->creator),
              is_table             ? heap_oid
              : entry->kind == 'i' ? btree_oid
                                   : 0,
              stored_bytes(rows.session, *entry) / page_bytes,
              Value(table != nullptr ? static_cast<double>(table->size()) : -1.0), entry->has_indexes, persistence,
              entry->kind, entry->kind == 'v' ? entry->object.view->columns.size() : rows.columns_of(*entry).size(),
              is_table ? relation->checks.size() : 0, entry->kind == 'v', entry->has_triggers, is_table ? 'd' : 'n',
              entry->kind == 'i' ? Value() : access_list(rows, entry->object.id(), schema::other_fields)});
  }
}

void pg_attribute(CatalogRows& rows) {
  constexpr std::string_view identities[] = {"", "d", "a"};
  for (const CatalogEntry* entry : rows.entries("rvi")) {
    int number = 0;
    for (const auto& [name, type, attribute] : rows.columns_of(*entry)) {
      const interfaces::WireType wire = interfaces::wire_type(type);
      const bool is_stored = attribute != nullptr;
      rows.add({entry->oid, name, wire.oid, wire.bytes, ++number, wire.modifier,
                wire.bytes > 0               ? 'p'
                : type.id == TypeId::numeric ? 'm'
                                             : 'x',
                is_stored && attribute->not_null, is_stored && has_default(*attribute),
                identities[is_stored ? static_cast<int>(attribute->identity) : 0],
                type.is_text() ? default_collation_oid : 0,
                is_stored ? access_list(rows, entry->object.id(), schema::field_of(attribute->id)) : Value()});
    }
  }
}

void pg_attrdef(CatalogRows& rows) {
  for (const CatalogEntry* table : rows.entries("r")) {
    int number = 0;
    for (const CatalogRows::DescribedColumn& column : rows.columns_of(*table)) {
      ++number;
      const Oid oid = oid_of(object_id(column.attribute->id));
      if (has_default(*column.attribute)) rows.add({oid, table->oid, number, expression_handle(table->oid, oid)});
    }
  }
}

void pg_index(CatalogRows& rows) {
  constexpr std::int64_t descending_with_nulls_first = 3;
  for (const CatalogEntry* index : rows.entries("i")) {
    const std::vector<schema::AttributeId> attributes = schema::attributes_of(index->parts);
    Row options;
    for (const schema::KeyPart& part : index->parts)
      options.emplace_back(part.descending ? descending_with_nulls_first : 0);
    const Value zeros = make_array(Row(options.size(), Value(std::int64_t{0})));
    rows.add({index->oid, index->table->oid, options.size(), options.size(), index->key != nullptr, index->is_primary(),
              rows.index->dictionary().is_clustered_by(index->object.relation->id, attributes),
              column_numbers(*index, attributes), make_array(options), zeros, zeros});
  }
}

void pg_constraint(CatalogRows& rows) {
  constexpr std::string_view actions = "arcnd";
  for (const CatalogConstraint* next : rows.constraints("pufc")) {
    const schema::SetType* set = next->set;
    const schema::Timing timing = set != nullptr ? set->timing : schema::Timing::immediate;
    rows.add({next->oid, next->name, rows.index->space(next->table->space)->oid, next->kind,
              timing != schema::Timing::immediate, timing == schema::Timing::initially_deferred, next->table->oid,
              next->index != nullptr ? next->index->oid : 0, set != nullptr ? next->index->table->oid : 0,
              set != nullptr ? actions[static_cast<int>(set->on_update)] : ' ',
              set != nullptr ? actions[static_cast<int>(set->on_delete)] : ' ',
              set == nullptr       ? ' '
              : set->matches_fully ? 'f'
                                   : 's',
              next->check == nullptr, column_numbers(*next->table, next->columns),
              set != nullptr ? column_numbers(*next->index, next->index->key->attributes) : Value(),
              next->check != nullptr ? expression_handle(next->table->oid, next->oid) : Value()});
  }
}

void pg_sequence(CatalogRows& rows) {
  for (const CatalogEntry* entry : rows.entries("S")) {
    const schema::Sequence& sequence = *entry->object.sequence;
    rows.add({entry->oid, type_oid({sequence.type}), sequence.start, sequence.increment, sequence.greatest,
              sequence.least, sequence.cycles});
  }
}

/// Only those of sequences on the columns that own them.
void pg_depend(CatalogRows& rows) {
  std::multimap<schema::AttributeId, Oid> owned;
  for (const CatalogEntry* entry : rows.entries("S")) owned.emplace(entry->object.sequence->owner, entry->oid);
  const Oid class_oid = CatalogIndex::oid_of_catalog("pg_class");
  for (const CatalogEntry* table : rows.entries("r")) {
    for (const schema::Attribute& column : table->object.relation->attributes) {
      for (auto [next, end] = owned.equal_range(column.id); next != end; ++next)
        rows.add({class_oid, next->second, class_oid, table->oid, column_number(*table->object.relation, column.id),
                  column.identity == schema::Identity::none ? 'a' : 'i'});
    }
  }
}

void pg_description(CatalogRows& rows) {
  const auto add = [&](Oid oid, std::string_view catalog, int part, const std::string& comment) {
    if (!comment.empty()) rows.add({oid, CatalogIndex::oid_of_catalog(catalog), part, comment});
  };
  for (const CatalogEntry* entry : rows.entries("rvSi")) add(entry->oid, "pg_class", 0, entry->comment);
  for (const CatalogEntry* table : rows.entries("r")) {
    int number = 0;
    for (const CatalogRows::DescribedColumn& column : rows.columns_of(*table))
      add(table->oid, "pg_class", ++number, rows.index->comment(object_id(column.attribute->id)));
  }
  for (const CatalogConstraint* next : rows.constraints("pufc")) add(next->oid, "pg_constraint", 0, next->comment);
  for (const CatalogSpace& space : rows.index->spaces()) add(space.oid, "pg_namespace", 0, space.comment);
}

void pg_trigger(CatalogRows& rows) {
  for (const auto& [id, rule] : rows.index->global().rules) {
    if (rule.is_trigger() && rows.index->entry(oid_of(rule.subjects.front()))->is_seen)
      rows.add({oid_of(id), oid_of(rule.subjects.front()), rule.name});
  }
}

void pg_namespace(CatalogRows& rows) {
  for (const CatalogSpace& space : rows.index->spaces()) rows.add({space.oid, space.name, oid_of(space.creator)});
}

void pg_type(CatalogRows& rows) {
  for (const CatalogType& type : catalog_types())
    rows.add({type.oid, type.name, type.bytes, 'b', type.category, type.element, type.array, input_function_of(type),
              type.category == 'S' ? default_collation_oid : 0});
}

void pg_am(CatalogRows& rows) {
  rows.add({heap_oid, "heap", 't'});
  rows.add({btree_oid, "btree", 'i'});
}

void pg_collation(CatalogRows& rows) {
  rows.add({default_collation_oid, "default"});
  rows.add({c_collation_oid, "C"});
}

void pg_database(CatalogRows& rows) {
  const bool is_ebcdic = rows.index->global().collation == Collation::ebcdic;
  rows.add({database_oid, rows.settings.database_name, tablespace_oid, is_ebcdic ? "EBCDIC" : "C", "C"});
}

/// Others than the owner see only the owner and themselves.
template <bool as_roles>
void pg_roles(CatalogRows& rows) {
  for (const auto& [id, user] : rows.index->global().authority.users) {
    const bool is_owner = id == schema::owner_user;
    if (!is_owner && id != rows.index->user() && rows.index->user() != schema::owner_user) continue;
    if (as_roles) {
      rows.add({user.name, is_owner, is_owner, oid_of(id)});
    } else {
      rows.add({user.name, oid_of(id), is_owner});
    }
  }
}

void pg_settings(CatalogRows& rows) {
  for (const auto& [name, value] : rows.settings.show_all()) rows.add({name, value});
}

void pg_tables(CatalogRows& rows) {
  for (const CatalogEntry* table : rows.entries("r"))
    rows.add({table->space, table->name, rows.user_name(table->creator), table->has_indexes, table->has_triggers});
}

void pg_views(CatalogRows& rows) {
  for (const CatalogEntry* view : rows.entries("v"))
    rows.add({view->space, view->name, rows.user_name(view->creator), rows.index->view_definition(*view)});
}

void pg_indexes(CatalogRows& rows) {
  for (const CatalogEntry* index : rows.entries("i"))
    rows.add({index->space, index->table->name, index->name, CatalogIndex::index_definition(*index)});
}

void pg_sequences(CatalogRows& rows) {
  for (const CatalogEntry* entry : rows.entries("S")) {
    const schema::Sequence& sequence = *entry->object.sequence;
    const Type type{sequence.type};
    const core::SequenceState progress =
        rows.session.authorizer().may({entry->object.id()}) ? rows.session.progress(sequence) : core::SequenceState();
    rows.add({entry->space, entry->name, rows.user_name(entry->creator), make_object_name(type_oid(type), type.name()),
              sequence.start, sequence.least, sequence.greatest, sequence.increment, sequence.cycles,
              progress.is_taken ? Value(progress.value) : Value()});
  }
}

constexpr CatalogFiller pg_fillers[] = {
    {"pg_class", pg_class},
    {"pg_attribute", pg_attribute},
    {"pg_attrdef", pg_attrdef},
    {"pg_index", pg_index},
    {"pg_constraint", pg_constraint},
    {"pg_sequence", pg_sequence},
    {"pg_depend", pg_depend},
    {"pg_description", pg_description},
    {"pg_trigger", pg_trigger},
    {"pg_namespace", pg_namespace},
    {"pg_type", pg_type},
    {"pg_am", pg_am},
    {"pg_collation", pg_collation},
    {"pg_tablespace", [](CatalogRows& rows) { rows.add({tablespace_oid, "pg_default"}); }},
    {"pg_database", pg_database},
    {"pg_roles", pg_roles<true>},
    {"pg_user", pg_roles<false>},
    {"pg_settings", pg_settings},
    {"pg_tables", pg_tables},
    {"pg_views", pg_views},
    {"pg_indexes", pg_indexes},
    {"pg_sequences", pg_sequences},
};

}  // namespace

std::span<const CatalogFiller> pg_catalog_fillers() {
  return pg_fillers;
}

}  // namespace preci::relational
