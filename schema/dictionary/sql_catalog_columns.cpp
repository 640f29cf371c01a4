#include "schema/dictionary/sql_catalog_columns.h"

#include <algorithm>
#include <sstream>

#include "base/values/cast.h"

namespace preci::schema {
namespace {

/// The ones before are for System R's catalogs.
constexpr std::uint32_t first_id = last_shared_id - 100;

/// A name, and then columns. Each is `name`, `name:type`, or either with `=value` if it is fixed. The type is text if
/// none is given, and the value `-` is NULL.
///
/// Users' views refer to these by their places, so a new catalog or column goes at the end.
constexpr std::string_view descriptions[] = {
    "pg_catalog.pg_class oid:oid relname relnamespace:oid reltype:oid=0 reloftype:oid=0 relowner:oid relam:oid "
    "reltablespace:oid=0 relpages:int4 reltuples:float4 reltoastrelid:oid=0 relhasindex:bool relisshared:bool=f "
    "relpersistence relkind relnatts:int2 relchecks:int2 relhasrules:bool relhastriggers:bool relhassubclass:bool=f "
    "relrowsecurity:bool=f relforcerowsecurity:bool=f relispopulated:bool=t relreplident relispartition:bool=f "
    "relacl:text[] reloptions:text[]=- relpartbound=-",
    "pg_catalog.pg_attribute attrelid:oid attname atttypid:oid attstattarget:int4=-1 attlen:int2 attnum:int2 "
    "attndims:int4=0 atttypmod:int4 attstorage attcompression= attnotnull:bool atthasdef:bool atthasmissing:bool=f "
    "attidentity attgenerated= attisdropped:bool=f attislocal:bool=t attinhcount:int4=0 attcollation:oid attacl:text[] "
    "attoptions:text[]=- attfdwoptions:text[]=-",
    "pg_catalog.pg_attrdef oid:oid adrelid:oid adnum:int2 adbin",
    "pg_catalog.pg_index indexrelid:oid indrelid:oid indnatts:int2 indnkeyatts:int2 indisunique:bool "
    "indnullsnotdistinct:bool=f indisprimary:bool indisexclusion:bool=f indimmediate:bool=t indisclustered:bool "
    "indisvalid:bool=t indisready:bool=t indislive:bool=t indisreplident:bool=f indkey:int2vector indoption:int2vector "
    "indexprs=- indpred=- indclass:int2vector indcollation:int2vector",
    "pg_catalog.pg_constraint oid:oid conname connamespace:oid contype condeferrable:bool condeferred:bool "
    "convalidated:bool=t conrelid:oid contypid:oid=0 conindid:oid conparentid:oid=0 confrelid:oid confupdtype "
    "confdeltype confmatchtype conislocal:bool=t coninhcount:int4=0 connoinherit:bool conkey:int2[] confkey:int2[] "
    "conbin",
    "pg_catalog.pg_sequence seqrelid:oid seqtypid:oid seqstart:int8 seqincrement:int8 seqmax:int8 seqmin:int8 "
    "seqcache:int8=1 seqcycle:bool",
    "pg_catalog.pg_depend classid:oid objid:oid objsubid:int4=0 refclassid:oid refobjid:oid refobjsubid:int4 deptype",
    "pg_catalog.pg_description objoid:oid classoid:oid objsubid:int4 description",
    "pg_catalog.pg_trigger oid:oid tgrelid:oid tgparentid:oid=0 tgname tgfoid:oid=0 tgenabled=O tgisinternal:bool=f "
    "tgconstraint:oid=0",
    "pg_catalog.pg_namespace oid:oid nspname nspowner:oid nspacl:text[]=-",
    "pg_catalog.pg_type oid:oid typname typnamespace:oid=11 typowner:oid=10 typlen:int2 typtype typcategory "
    "typisdefined:bool=t typdelim=, typrelid:oid=0 typelem:oid typarray:oid typinput:regproc typnotnull:bool=f "
    "typbasetype:oid=0 typtypmod:int4=-1 typndims:int4=0 typcollation:oid typdefault=- typacl:text[]=-",
    "pg_catalog.pg_am oid:oid amname amtype",
    "pg_catalog.pg_collation oid:oid collname collnamespace:oid=11 collowner:oid=10",
    "pg_catalog.pg_tablespace oid:oid spcname spcowner:oid=10",
    "pg_catalog.pg_database oid:oid datname datdba:oid=10 encoding:int4=6 datlocprovider=c datistemplate:bool=f "
    "datallowconn:bool=t datconnlimit:int4=-1 dattablespace:oid datcollate datctype daticulocale=- datacl:text[]=-",
    "pg_catalog.pg_roles rolname rolsuper:bool rolinherit:bool=t rolcreaterole:bool rolcreatedb:bool=f "
    "rolcanlogin:bool=t rolreplication:bool=f rolconnlimit:int4=-1 rolpassword=******** rolvaliduntil:timestamptz=- "
    "rolbypassrls:bool=f rolconfig:text[]=- oid:oid",
    "pg_catalog.pg_user usename usesysid:oid usecreatedb:bool=f usesuper:bool userepl:bool=f usebypassrls:bool=f "
    "passwd=******** valuntil:timestamptz=- useconfig:text[]=-",
    "pg_catalog.pg_settings name setting",
    "pg_catalog.pg_tables schemaname tablename tableowner tablespace=- hasindexes:bool hasrules:bool=f "
    "hastriggers:bool "
    "rowsecurity:bool=f",
    "pg_catalog.pg_views schemaname viewname viewowner definition",
    "pg_catalog.pg_indexes schemaname tablename indexname tablespace=- indexdef",
    "pg_catalog.pg_sequences schemaname sequencename sequenceowner data_type:regtype start_value:int8 min_value:int8 "
    "max_value:int8 increment_by:int8 cycle:bool cache_size:int8=1 last_value:int8",

    "information_schema.schemata catalog_name schema_name schema_owner",
    "information_schema.tables table_catalog table_schema table_name table_type",
    "information_schema.views table_catalog table_schema table_name view_definition check_option=NONE",
    "information_schema.columns table_catalog table_schema table_name column_name ordinal_position:int4 column_default "
    "is_nullable data_type character_maximum_length:int4 numeric_precision:int4 numeric_precision_radix:int4 "
    "numeric_scale:int4 datetime_precision:int4 collation_name=- domain_name=- udt_schema=pg_catalog udt_name "
    "is_identity identity_generation is_generated=NEVER generation_expression=-",
    "information_schema.sequences sequence_catalog sequence_schema sequence_name data_type start_value minimum_value "
    "maximum_value increment cycle_option",
    "information_schema.table_constraints constraint_catalog constraint_schema constraint_name table_catalog "
    "table_schema table_name constraint_type is_deferrable initially_deferred enforced=YES",
    "information_schema.key_column_usage constraint_catalog constraint_schema constraint_name table_catalog "
    "table_schema "
    "table_name column_name ordinal_position:int4 position_in_unique_constraint:int4",
    "information_schema.constraint_column_usage table_catalog table_schema table_name column_name constraint_catalog "
    "constraint_schema constraint_name",
    "information_schema.referential_constraints constraint_catalog constraint_schema constraint_name "
    "unique_constraint_catalog unique_constraint_schema unique_constraint_name match_option update_rule "
    "delete_rule",
    "information_schema.check_constraints constraint_catalog constraint_schema constraint_name check_clause",

    // There are no such things here, so these have no rows.
    "information_schema.routines routine_catalog routine_schema routine_name specific_name routine_type data_type",
    "pg_catalog.pg_proc oid:oid proname pronamespace:oid proowner:oid prolang:oid prokind proretset:bool "
    "prorettype:oid "
    "pronargs:int2 proargtypes:oid[] proallargtypes:oid[] proargmodes:text[] proargnames:text[] prosrc",
    "pg_catalog.pg_enum oid:oid enumtypid:oid enumsortorder:float4 enumlabel",
    "pg_catalog.pg_range rngtypid:oid rngsubtype:oid rngmultitypid:oid",
    "pg_catalog.pg_opclass oid:oid opcname opcdefault:bool",
    "pg_catalog.pg_inherits inhrelid:oid inhparent:oid inhseqno:int4 inhdetachpending:bool",
    "pg_catalog.pg_partitioned_table partrelid:oid partstrat partnatts:int2",
    "pg_catalog.pg_policy oid:oid polname polrelid:oid polcmd polpermissive:bool polroles:oid[] polqual polwithcheck",
    "pg_catalog.pg_statistic_ext oid:oid stxrelid:oid stxname stxnamespace:oid stxstattarget:int4 stxkind:text[]",
    "pg_catalog.pg_publication oid:oid pubname puballtables:bool",
    "pg_catalog.pg_publication_rel oid:oid prpubid:oid prrelid:oid prqual prattrs:int2vector",
    "pg_catalog.pg_publication_namespace oid:oid pnpubid:oid pnnspid:oid",
    "pg_catalog.pg_rewrite oid:oid rulename ev_class:oid ev_enabled",
    "pg_catalog.pg_auth_members roleid:oid member:oid grantor:oid admin_option:bool",
    "pg_catalog.pg_extension oid:oid extname extowner:oid extnamespace:oid extversion",
    "pg_catalog.pg_matviews schemaname matviewname matviewowner definition",
};

Type type_named(std::string_view name) {
  if (name.ends_with("[]")) return type_named(name.substr(0, name.size() - 2)).array();
  if (name == "oid") return {TypeId::bigint};
  if (name == "int2vector") return {TypeId::int2vector};
  return name.starts_with("reg") ? Type{TypeId::object_name} : Type::named(name, {}).value();
}

SqlCatalog read_description(std::string_view description, ViewId id) {
  std::istringstream words{std::string(description)};
  SqlCatalog catalog{{.id = id, .query = {.interface = "sql"}}};
  words >> catalog.view.name;
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    const std::string declared = word.substr(0, equals);
    const std::size_t colon = declared.find(':');
    catalog.view.columns.push_back(declared.substr(0, colon));
    const Type type = type_named(colon == declared.npos ? "text" : declared.substr(colon + 1));
    SqlCatalog::CatalogColumn& column = catalog.columns.emplace_back(SqlCatalog::CatalogColumn{type});
    if (equals != word.npos)
      column.fixed = word.ends_with("=-") ? Value() : cast(Value(word.substr(equals + 1)), {}, type);
  }
  return catalog;
}

}  // namespace

const std::vector<SqlCatalog>& sql_catalogs() {
  static const std::vector<SqlCatalog> all = [] {
    std::vector<SqlCatalog> list;
    for (const std::string_view description : descriptions)
      list.push_back(read_description(description, ViewId{first_id - static_cast<std::uint32_t>(list.size())}));
    return list;
  }();
  return all;
}

const SqlCatalog* find_sql_catalog(ObjectId id) {
  const std::uint32_t number = first_id - static_cast<std::uint32_t>(id);
  return number < std::size(descriptions) ? &sql_catalogs()[number] : nullptr;
}

const SqlCatalog* find_sql_catalog(std::string_view full_name) {
  const auto* found =
      std::ranges::find(descriptions, full_name, [](std::string_view text) { return text.substr(0, text.find(' ')); });
  return found != std::end(descriptions) ? &sql_catalogs()[found - descriptions] : nullptr;
}

}  // namespace preci::schema
