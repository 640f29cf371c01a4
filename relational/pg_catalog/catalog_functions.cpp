#include "relational/pg_catalog/catalog_functions.h"

#include <algorithm>
#include <charconv>

#include "base/support/text.h"
#include "base/values/array.h"
#include "base/values/object_name.h"
#include "interfaces/settings.h"
#include "query/functions/functions.h"
#include "relational/names/resolver.h"
#include "relational/names/sql_spelling.h"
#include "relational/pg_catalog/catalog_index.h"
#include "relational/pg_catalog/expression_spelling.h"
#include "schema/dictionary/privileges.h"

namespace preci::relational {
namespace {

using interfaces::Settings;
using query::quote_name;

Value text_or_null(const std::string& text) {
  return text.empty() ? Value() : Value(text);
}

std::optional<Oid> number_in(std::string_view text) {
  Oid number = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), number);
  return fault == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

/// One call. Where PostgreSQL takes a thing by its name or by its number, the argument is a text of either.
struct CatalogCall {
  core::Session& session;
  const Row& arguments;
  Settings& settings = Settings::of(session);
  std::shared_ptr<const CatalogIndex> index = CatalogIndex::of(session);

  const std::string& text(std::size_t argument = 0) const { return arguments[argument].text(); }
  std::int64_t number(std::size_t argument = 0) const { return arguments[argument].integer(); }
  const schema::SearchPath& path() const { return settings.search_path(); }
  /// From the optional argument "pretty".
  Brackets brackets(std::size_t argument) const {
    return argument < arguments.size() && number(argument) != 0 ? Brackets::needed : Brackets::all;
  }

  const CatalogEntry* find(std::size_t argument = 0) const {
    const auto oid = number_in(text(argument));
    return oid ? index->entry(*oid) : index->entry(read_name(text(argument)), path());
  }
  /// Refuses an unknown name. Null for an unknown number, and for what the user has no right on.
  const CatalogEntry* entry(std::size_t argument = 0) const {
    const CatalogEntry* found = find(argument);
    if (found == nullptr && !number_in(text(argument)))
      throw Error(sqlstate::unknown_relation, "relation \"{}\" does not exist", abbreviate(text(argument)));
    return found != nullptr && found->is_seen ? found : nullptr;
  }
  /// For a conversion that has found nothing: a number stays one.
  Value missing(SqlState state, std::string_view kind) const {
    if (const auto oid = number_in(text())) return make_object_name(*oid, *oid == 0 ? "-" : text());
    throw Error(state, "{} \"{}\" does not exist", kind, abbreviate(text()));
  }
};

Value to_regclass(const CatalogCall& call) {
  const CatalogEntry* entry = call.find();
  return entry != nullptr ? make_object_name(entry->oid, call.index->spelling(*entry, call.path())) : Value();
}

Value regclass(const CatalogCall& call) {
  return call.find() != nullptr ? to_regclass(call) : call.missing(sqlstate::unknown_relation, "relation");
}

Value to_regtype(const CatalogCall& call) {
  const auto oid = number_in(call.text());
  const CatalogType* type = oid ? find_type(*oid) : find_type(call.text());
  return type != nullptr ? make_object_name(type->oid, type->shown_name) : Value();
}

Value regtype(const CatalogCall& call) {
  const Value found = to_regtype(call);
  return found.is_null() ? call.missing(sqlstate::unknown_object, "type") : found;
}

Value regproc(const CatalogCall& call) {
  const auto oid = number_in(call.text());
  for (const CatalogType& type : catalog_types()) {
    Value function = input_function_of(type);
    if (oid ? object_number(function) == *oid : type.input_function() == read_name(call.text()).text) return function;
  }
  return call.missing(sqlstate::unknown_function, "function");
}

Value regnamespace(const CatalogCall& call) {
  const auto oid = number_in(call.text());
  const CatalogSpace* space = oid ? call.index->space(*oid) : call.index->space(read_name(call.text()).text);
  return space != nullptr ? make_object_name(space->oid, quote_name(space->name))
                          : call.missing(sqlstate::unknown_schema, "schema");
}

std::optional<schema::UserId> user_in(const CatalogCall& call, const std::string& name) {
  const auto oid = number_in(name);
  for (const auto& [id, user] : call.index->global().authority.users) {
    if (oid ? CatalogIndex::oid_of(id) == *oid : user.name == name) return id;
  }
  return std::nullopt;
}

Value regrole(const CatalogCall& call) {
  const auto user = user_in(call, read_name(call.text()).text);
  if (!user) return call.missing(sqlstate::unknown_object, "user");
  return make_object_name(CatalogIndex::oid_of(*user), quote_name(call.index->global().authority.users.at(*user).name));
}

Value user_by_number(const CatalogCall& call) {
  const auto user = user_in(call, std::to_string(call.number()));
  return Value(user ? call.index->global().authority.users.at(*user).name
                    : fmt::format("unknown (OID={})", call.number()));
}

Value table_is_visible(const CatalogCall& call) {
  const CatalogEntry* entry = call.index->entry(call.number());
  if (entry == nullptr) return {};
  const CatalogEntry* found = call.index->entry({{entry->name}}, call.path());
  return Value::boolean(found != nullptr && found->space == entry->space);
}

Value type_is_visible(const CatalogCall& call) {
  return find_type(call.number()) != nullptr ? Value::boolean(true) : Value();
}

Value type_name(const CatalogCall& call) {
  const std::int64_t modifier = call.number(1);
  return Value(format_type(call.number(),
                           modifier == INT64_MIN ? std::nullopt : std::optional(static_cast<std::int32_t>(modifier))));
}

Value index_definition(const CatalogCall& call) {
  const CatalogEntry* index = call.entry();
  if (index == nullptr || index->kind != 'i') return {};
  const std::int64_t column = call.arguments.size() > 1 ? call.number(1) : 0;
  if (column == 0) return Value(CatalogIndex::index_definition(*index));
  if (column < 0 || column > std::ssize(index->parts)) return Value(std::string());
  return Value(spell_columns(*index->object.relation, {index->parts[column - 1].attribute}));
}

const CatalogConstraint* constraint_numbered(const CatalogCall& call, std::int64_t oid) {
  const auto found = call.index->constraints().find(static_cast<Oid>(oid));
  return found != call.index->constraints().end() && found->second.table->is_seen ? &found->second : nullptr;
}

Value constraint_definition(const CatalogCall& call) {
  const CatalogConstraint* constraint = constraint_numbered(call, call.number());
  if (constraint == nullptr) return {};
  if (constraint->check == nullptr) return Value(call.index->definition(*constraint, call.path()));
  return Value(fmt::format("CHECK ({})", spell_check(call.session, *constraint->table->object.relation,
                                                     *constraint->check, call.brackets(1))));
}

Value view_definition(const CatalogCall& call) {
  const CatalogEntry* view = call.entry();
  return view != nullptr ? text_or_null(call.index->view_definition(*view).value_or("")) : Value();
}

Value trigger_definition(const CatalogCall& call) {
  for (const auto& [id, rule] : call.index->global().rules) {
    if (CatalogIndex::oid_of(id) != call.number() || !rule.is_trigger()) continue;
    const bool is_shown = call.index->is_own(id) || call.index->is_own(rule.subjects.front());
    return Value(is_shown ? rule.definition.text : "CREATE TRIGGER " + quote_name(rule.name));
  }
  return {};
}

Value serial_sequence(const CatalogCall& call) {
  const CatalogEntry* table = call.entry();
  if (table == nullptr) return {};
  require_kind(table->object, "table", {table->name});
  const schema::GlobalSchema& global = call.index->global();
  const schema::Attribute* column = table->object.relation->find(call.text(1));
  if (column == nullptr)
    throw Error(sqlstate::unknown_column, "column \"{}\" of \"{}\" does not exist", abbreviate(call.text(1)),
                table->name);
  for (const auto& [id, sequence] : global.sequences) {
    if (sequence.owner == column->id) return Value(exact_name(global, {.sequence = &sequence}));
  }
  return {};
}

Value object_description(const CatalogCall& call) {
  const std::string catalog = call.arguments.size() > 1 ? call.text(1) : "pg_class";
  const Oid oid = number_in(call.text()).value_or(0);
  const CatalogEntry* entry = catalog == "pg_class" ? call.entry() : nullptr;
  const CatalogConstraint* constraint = catalog == "pg_constraint" ? constraint_numbered(call, oid) : nullptr;
  const CatalogSpace* space = catalog == "pg_namespace" ? call.index->space(oid) : nullptr;
  return text_or_null(entry != nullptr        ? entry->comment
                      : constraint != nullptr ? constraint->comment
                      : space != nullptr      ? space->comment
                                              : "");
}

Value column_description(const CatalogCall& call) {
  const CatalogEntry* table = call.entry();
  if (table == nullptr || table->kind != 'r') return {};
  std::int64_t number = call.number(1);
  for (const schema::Attribute& attribute : table->object.relation->attributes) {
    if (!attribute.is_hidden() && number > 0 && --number == 0)
      return text_or_null(call.index->comment(schema::object_id(attribute.id)));
  }
  return {};
}

template <bool with_records, bool with_indexes>
Value size_of(const CatalogCall& call) {
  const CatalogEntry* entry = call.entry();
  if (entry == nullptr) return {};
  return Value((with_records ? stored_bytes(call.session, *entry) : 0) +
               (with_indexes && entry->kind == 'r' ? stored_bytes(call.session, *entry, true) : 0));
}

Value database_size(const CatalogCall& call) {
  std::int64_t bytes = 0;
  for (const CatalogEntry& entry : call.index->entries()) {
    if (entry.kind == 'r') bytes += stored_bytes(call.session, entry) + stored_bytes(call.session, entry, true);
  }
  return Value(bytes);
}

Value pretty_size(const CatalogCall& call) {
  constexpr std::string_view units[] = {"bytes", "kB", "MB", "GB", "TB", "PB"};
  constexpr std::int64_t most_in_unit = 10 * 1024 - 1;
  Int128 shown = call.number();
  std::size_t unit = 0;
  for (; unit + 1 < std::size(units) && (shown > most_in_unit || shown < -most_in_unit);) {
    const Int128 halves = call.number() / (Int128{1} << (10 * ++unit - 1));
    shown = (halves + (halves < 0 ? -1 : 1)) / 2;
  }
  return Value(fmt::format("{} {}", static_cast<std::int64_t>(shown), units[unit]));
}

/// Any of the listed privileges will do.
Value has_table_privilege(const CatalogCall& call) {
  using enum schema::Right;
  const std::map<std::string, schema::Right> rights{{"SELECT", read},    {"INSERT", insert},  {"UPDATE", update},
                                                    {"DELETE", erase},   {"TRUNCATE", erase}, {"REFERENCES", link},
                                                    {"TRIGGER", control}};
  const std::size_t first = call.arguments.size() - 2;
  const auto user = first > 0 ? user_in(call, call.text()) : call.index->user();
  if (!user) throw Error(sqlstate::unknown_object, "user \"{}\" does not exist", abbreviate(call.text()));
  const CatalogEntry* entry = call.entry(first);
  bool holds = false;
  for (std::string_view rest = call.text(first + 1); !rest.empty();) {
    const std::string name = ascii_upper(trim(rest.substr(0, rest.find(','))));
    rest.remove_prefix(std::min(rest.find(','), rest.size() - 1) + 1);
    if (!rights.contains(name)) throw Error(sqlstate::invalid_parameter, "there is no privilege {}", abbreviate(name));
    holds |= entry != nullptr && schema::holds(call.index->global(), {*user, entry->object.id(), rights.at(name)});
  }
  return Value::boolean(holds);
}

Value has_schema_privilege(const CatalogCall& call) {
  const std::string space = read_name(object_spelling(regnamespace(call))).text;
  const schema::Right right =
      ascii_upper(trim(call.text(1))) == "CREATE" ? schema::Right::create : schema::Right::usage;
  return Value::boolean(schema::holds_on_space(call.index->global(), call.index->user(), space, right));
}

Value has_database_privilege(const CatalogCall& call) {
  return Value::boolean(ascii_upper(call.text(1)) != "CREATE" || call.index->user() == schema::owner_user);
}

Value current_schemas(const CatalogCall& call) {
  Row names;
  const auto add = [&](std::string_view name) {
    if (call.index->space(name) == nullptr || std::ranges::count(names, Value(name)) > 0) return;
    if (schema::holds_on_space(call.index->global(), call.index->user(), std::string(name), schema::Right::usage))
      names.emplace_back(name);
  };
  const bool with_implicit = call.number() != 0;
  if (with_implicit) add(schema::temporary_space);
  if (with_implicit && std::ranges::count(call.path().spaces, schema::catalog_space) == 0) add(schema::catalog_space);
  std::ranges::for_each(call.path().spaces, add);
  return make_array(names);
}

Value current_setting(const CatalogCall& call) {
  try {
    return Value(call.settings.show(call.text()).second);
  } catch (const Error&) {
    if (call.arguments.size() == 1 || call.number(1) == 0) throw;
    return {};
  }
}

Value set_config(const CatalogCall& call) {
  if (call.session.authorizer().actor() != call.session.authorizer().user())
    throw Error(sqlstate::no_privilege, "permission denied: another user's rule or program cannot change settings");
  const bool is_local = call.number(2) != 0;
  call.settings.set(call.text(), call.text(1), is_local ? Settings::Span::transaction : Settings::Span::session);
  return Value(Settings::spelling(call.text(), call.text(1)));
}

Value expression_text(const CatalogCall& call) {
  const std::string_view handle = call.text();
  const std::size_t dot = handle.find('.');
  const auto table_oid = number_in(handle.substr(0, dot));
  const auto part = dot != handle.npos ? number_in(handle.substr(dot + 1)) : std::nullopt;
  if (!table_oid || !part) throw Error(sqlstate::invalid_parameter, "pg_get_expr takes an expression from a catalog");
  const CatalogEntry* table = call.index->entry(*table_oid);
  if (table == nullptr || !table->is_seen || table->kind != 'r') return {};
  const schema::Relation& relation = *table->object.relation;
  for (const schema::Check& check : relation.checks) {
    if (CatalogIndex::oid_of(check.id) == *part)
      return Value(spell_check(call.session, relation, check, call.brackets(2)));
  }
  for (const schema::Attribute& attribute : relation.attributes) {
    if (CatalogIndex::oid_of(schema::object_id(attribute.id)) == *part && has_default(attribute))
      return Value(spell_default(call.session, attribute, call.brackets(2)));
  }
  return {};
}

Value current_database(const CatalogCall& call) {
  return Value(call.settings.database_name);
}

Value current_schema(const CatalogCall& call) {
  return text_or_null(call.path().first(call.index->global()));
}

Value encoding_name(const CatalogCall& call) {
  constexpr std::int64_t utf8_number = 6;
  return Value(std::string(call.number() == utf8_number ? "UTF8" : ""));
}

Value never(const CatalogCall&) {
  return Value::boolean(false);
}

/// For what tells of a kind of thing that there is none of.
Value nothing(const CatalogCall&) {
  return {};
}

template <Value (*function)(const CatalogCall&)>
Value effect(core::Session& session, const Row& arguments) {
  return function({session, arguments});
}

/// The last `optional` parameters may be left out.
template <Value (*function)(const CatalogCall&)>
void add(std::vector<query::Function>& library, std::string_view name, std::vector<TypeId> parameters, TypeId result,
         std::size_t optional = 0) {
  for (std::size_t left = 0; left <= optional; ++left)
    library.push_back({name,
                       {parameters.begin(), parameters.end() - static_cast<std::ptrdiff_t>(left)},
                       result,
                       nullptr,
                       effect<function>,
                       false,
                       name != "set_config"});
}

const std::vector<query::Function>& library() {
  static const std::vector<query::Function> functions = [] {
    using enum TypeId;
    std::vector<query::Function> all;
    add<regclass>(all, "regclass", {text}, object_name);
    add<to_regclass>(all, "to_regclass", {text}, object_name);
    add<regtype>(all, "regtype", {text}, object_name);
    add<to_regtype>(all, "to_regtype", {text}, object_name);
    add<regproc>(all, "regproc", {text}, object_name);
    add<regnamespace>(all, "regnamespace", {text}, object_name);
    add<regrole>(all, "regrole", {text}, object_name);
    add<user_by_number>(all, "pg_get_userbyid", {bigint}, text);
    add<table_is_visible>(all, "pg_table_is_visible", {bigint}, boolean);
    add<type_is_visible>(all, "pg_type_is_visible", {bigint}, boolean);
    add<type_name>(all, "format_type", {bigint, bigint}, text);
    add<expression_text>(all, "pg_get_expr", {text, bigint, boolean}, text, 1);
    add<index_definition>(all, "pg_get_indexdef", {text, bigint, boolean}, text, 2);
    add<constraint_definition>(all, "pg_get_constraintdef", {bigint, boolean}, text, 1);
    add<view_definition>(all, "pg_get_viewdef", {text, boolean}, text, 1);
    add<trigger_definition>(all, "pg_get_triggerdef", {bigint, boolean}, text, 1);
    add<serial_sequence>(all, "pg_get_serial_sequence", {text, text}, text);
    add<object_description>(all, "obj_description", {text, text}, text, 1);
    add<column_description>(all, "col_description", {text, bigint}, text);
    add<size_of<true, false>>(all, "pg_table_size", {text}, bigint);
    add<size_of<true, false>>(all, "pg_relation_size", {text}, bigint);
    add<size_of<false, true>>(all, "pg_indexes_size", {text}, bigint);
    add<size_of<true, true>>(all, "pg_total_relation_size", {text}, bigint);
    add<database_size>(all, "pg_database_size", {text}, bigint);
    add<pretty_size>(all, "pg_size_pretty", {bigint}, text);
    add<has_table_privilege>(all, "has_table_privilege", {text, text, text}, boolean, 1);
    add<has_schema_privilege>(all, "has_schema_privilege", {text, text}, boolean);
    add<has_database_privilege>(all, "has_database_privilege", {text, text}, boolean);
    add<current_database>(all, "current_database", {}, text);
    add<current_schema>(all, "current_schema", {}, text);
    add<current_schemas>(all, "current_schemas", {boolean}, Type{text}.array().id);
    add<current_setting>(all, "current_setting", {text, boolean}, text, 1);
    add<set_config>(all, "set_config", {text, text, boolean}, text);
    add<encoding_name>(all, "pg_encoding_to_char", {bigint}, text);
    add<never>(all, "pg_relation_is_publishable", {text}, boolean);
    add<nothing>(all, "shobj_description", {bigint, text}, text);
    add<nothing>(all, "pg_function_is_visible", {bigint}, boolean);
    add<nothing>(all, "pg_get_ruledef", {bigint, boolean}, text, 1);
    for (const char* name : {"pg_get_function_result", "pg_get_function_arguments", "pg_get_statisticsobjdef_columns"})
      add<nothing>(all, name, {bigint}, text);
    return all;
  }();
  return functions;
}

}  // namespace

Value input_function_of(const CatalogType& type) {
  constexpr Oid array_input_oid = 750;
  constexpr Oid first_input_oid = 5000;
  const std::string name = type.input_function();
  return make_object_name(name == "array_in" ? array_input_oid : first_input_oid + type.oid, name);
}

Value expression_handle(Oid table, Oid part) {
  return Value(fmt::format("{}.{}", table, part));
}

bool is_catalog_function(std::string_view name) {
  return std::ranges::count(library(), name, &query::Function::name) > 0;
}

query::Expr catalog_call(std::string_view name, query::Exprs arguments) {
  const auto function = std::ranges::find_if(library(), [&](const query::Function& candidate) {
    return candidate.name == name && candidate.parameters.size() == arguments.size();
  });
  if (function == library().end())
    throw Error(sqlstate::unknown_function, "{} cannot be called with {} arguments", name, arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i]->type.id == TypeId::object_name)
      arguments[i] = query::cast(arguments[i], {TypeId::bigint}, CastMode::assignment);
    arguments[i] = query::cast(arguments[i], {function->parameters[i]}, CastMode::assignment);
  }
  // This one alone takes a NULL.
  if (name == "format_type") arguments[1] = query::coalesce({arguments[1], query::constant(INT64_MIN)});
  return query::call(*function, std::move(arguments), {function->result});
}

}  // namespace preci::relational
