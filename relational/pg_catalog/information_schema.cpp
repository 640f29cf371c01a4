// The rows of information_schema. schema/dictionary/sql_catalog_columns.cpp has their columns.

#include "relational/pg_catalog/catalog_rows.h"
#include "relational/pg_catalog/expression_spelling.h"

namespace preci::relational {
namespace {

Value number_if(bool applies, std::int64_t number) {
  return applies ? Value(number) : Value();
}

std::string_view yes_or_no(bool truth) {
  return truth ? "YES" : "NO";
}

void schemata(CatalogRows& rows) {
  for (const CatalogSpace& space : rows.index->spaces())
    rows.add({rows.settings.database_name, space.name, rows.user_name(space.creator)});
}

void standard_tables(CatalogRows& rows) {
  for (const CatalogEntry* entry : rows.entries("rv"))
    rows.add({rows.settings.database_name, entry->space, entry->name,
              entry->is_temporary() ? "LOCAL TEMPORARY"
              : entry->kind == 'v'  ? "VIEW"
                                    : "BASE TABLE"});
}

void standard_views(CatalogRows& rows) {
  for (const CatalogEntry* view : rows.entries("v"))
    rows.add({rows.settings.database_name, view->space, view->name, rows.index->view_definition(*view)});
}

/// In bits, but for a numeric. 0 if it has none.
std::int64_t precision_of(Type type) {
  switch (type.id) {
    case TypeId::smallint: return 16;
    case TypeId::integer: return 32;
    case TypeId::bigint: return 64;
    case TypeId::real: return 24;
    case TypeId::double_precision: return 53;
    default: return type.id == TypeId::numeric ? type.size : 0;
  }
}

void standard_columns(CatalogRows& rows) {
  for (const CatalogEntry* entry : rows.entries("rv")) {
    int number = 0;
    for (const auto& [name, type, attribute] : rows.columns_of(*entry)) {
      const CatalogType& listed = *find_type(type_oid(type));
      const schema::Identity identity = attribute != nullptr ? attribute->identity : schema::Identity::none;
      const bool is_exact = type.is_integer() || (type.id == TypeId::numeric && type.size > 0);
      const Value fraction = type.has_seconds() ? number_if(true, type.size > 0 ? type.size - 1 : 6)
                                                : number_if(type.id == TypeId::date, 0);
      rows.add({rows.settings.database_name, entry->space, entry->name, name, ++number,
                attribute != nullptr && has_default(*attribute)
                    ? Value(spell_default(rows.session, *attribute, Brackets::all))
                    : Value(),
                yes_or_no(attribute == nullptr || !attribute->not_null), type.is_array() ? "ARRAY" : listed.shown_name,
                number_if(type.is_text() && type.size > 0, type.size),
                number_if(precision_of(type) > 0, precision_of(type)),
                number_if(type.family() == Family::number, type.id == TypeId::numeric ? 10 : 2),
                number_if(is_exact, type.scale), fraction, listed.name, yes_or_no(identity != schema::Identity::none),
                identity == schema::Identity::none
                    ? Value()
                    : Value(std::string(identity == schema::Identity::always ? "ALWAYS" : "BY DEFAULT"))});
    }
  }
}

void standard_sequences(CatalogRows& rows) {
  for (const CatalogEntry* entry : rows.entries("S")) {
    const schema::Sequence& sequence = *entry->object.sequence;
    rows.add({rows.settings.database_name, entry->space, entry->name, Type{sequence.type}.name(),
              std::to_string(sequence.start), std::to_string(sequence.least), std::to_string(sequence.greatest),
              std::to_string(sequence.increment), yes_or_no(sequence.cycles)});
  }
}

void table_constraints(CatalogRows& rows) {
  const std::map<char, std::string_view> kinds{
      {'p', "PRIMARY KEY"}, {'u', "UNIQUE"}, {'f', "FOREIGN KEY"}, {'c', "CHECK"}};
  const std::string& database = rows.settings.database_name;
  for (const CatalogConstraint* next : rows.constraints("pufc")) {
    const schema::Timing timing = next->set != nullptr ? next->set->timing : schema::Timing::immediate;
    rows.add({database, next->table->space, next->name, database, next->table->space, next->table->name,
              kinds.at(next->kind), yes_or_no(timing != schema::Timing::immediate),
              yes_or_no(timing == schema::Timing::initially_deferred)});
  }
}

void key_column_usage(CatalogRows& rows) {
  const std::string& database = rows.settings.database_name;
  for (const CatalogConstraint* next : rows.constraints("puf")) {
    const CatalogEntry& table = *next->table;
    for (std::size_t i = 0; i < next->columns.size(); ++i)
      rows.add({database, table.space, next->name, database, table.space, table.name,
                table.object.relation->attribute(next->columns[i]).name, i + 1,
                number_if(next->set != nullptr, static_cast<std::int64_t>(i) + 1)});
  }
}

/// A foreign key uses the columns that it refers to.
void constraint_column_usage(CatalogRows& rows) {
  const std::string& database = rows.settings.database_name;
  for (const CatalogConstraint* next : rows.constraints("pufc")) {
    const CatalogEntry& table = next->index != nullptr ? *next->index->table : *next->table;
    for (const schema::AttributeId column : next->index != nullptr ? next->index->key->attributes : next->columns)
      rows.add({database, table.space, table.name, table.object.relation->attribute(column).name, database,
                next->table->space, next->name});
  }
}

void referential_constraints(CatalogRows& rows) {
  const std::string& database = rows.settings.database_name;
  for (const CatalogConstraint* next : rows.constraints("f"))
    rows.add({database, next->table->space, next->name, database, next->index->space, next->index->name,
              next->set->matches_fully ? "FULL" : "NONE", action_name(next->set->on_update),
              action_name(next->set->on_delete)});
}

void check_constraints(CatalogRows& rows) {
  for (const CatalogConstraint* next : rows.constraints("c"))
    rows.add(
        {rows.settings.database_name, next->table->space, next->name,
         fmt::format("({})", spell_check(rows.session, *next->table->object.relation, *next->check, Brackets::all))});
}

constexpr CatalogFiller standard_fillers[] = {
    {"schemata", schemata},
    {"tables", standard_tables},
    {"views", standard_views},
    {"columns", standard_columns},
    {"sequences", standard_sequences},
    {"table_constraints", table_constraints},
    {"key_column_usage", key_column_usage},
    {"constraint_column_usage", constraint_column_usage},
    {"referential_constraints", referential_constraints},
    {"check_constraints", check_constraints},
};

}  // namespace

std::span<const CatalogFiller> information_schema_fillers() {
  return standard_fillers;
}

}  // namespace preci::relational
