#include "relational/dump/dump.h"

#include <algorithm>

#include "base/support/scope_exit.h"
#include "base/support/text.h"
#include "interfaces/registry.h"
#include "query/functions/functions.h"
#include "relational/dump/copy_format.h"
#include "relational/names/resolver.h"
#include "relational/names/sql_spelling.h"
#include "schema/languages/global_language.h"
#include "schema/languages/storage_language.h"

namespace preci::relational {
namespace {

using query::quote_name;

void users_and_spaces(const DumpContext& dump) {
  const schema::GlobalSchema& global = dump.dictionary.global;
  for (const auto& [id, user] : global.authority.users) {
    if (id == schema::owner_user && user.verifier.empty()) continue;
    dump.statement("{} USER {}{}", id == schema::owner_user ? "ALTER" : "CREATE", quote_name(user.name),
                   user.verifier.empty() ? "" : " PASSWORD " + spell_text(user.verifier));
  }
  for (const auto& [name, id] : global.spaces) dump.statement("CREATE SCHEMA {}", quote_name(name));
}

bool is_free_index(const schema::GlobalSchema& global, const schema::Key& key) {
  return key.is_index &&
         std::ranges::none_of(global.sets, [&](const auto& set) { return set.second.owner_key == key.id; });
}

/// What the column format says. The rest follows it as SQL.
schema::GlobalSchema relations_and_sets(schema::Dictionary dictionary) {
  dictionary.drop_links([](const schema::Link&) { return true; });
  const schema::GlobalSchema& whole = dictionary.global;
  schema::GlobalSchema part{
      .name = whole.name, .relations = whole.relations, .sets = whole.sets, .collation = whole.collation};
  for (auto& [id, relation] : part.relations) {
    relation.checks.clear();
    std::erase_if(relation.keys, [&](const schema::Key& key) { return is_free_index(whole, key); });
    for (schema::Attribute& attribute : relation.attributes) attribute.default_expression.reset();
  }
  return part;
}

std::string declaring_files(const schema::GlobalSchema& global) {
  std::map<schema::RelationId, std::vector<std::string>> files;
  for (const auto& [id, relation] : global.relations) {
    if (relation.declared_with != schema::RelationId{})
      files[relation.declared_with].push_back(quote_name(relation.name));
  }
  std::vector<std::string> lists;
  for (const auto& [first, names] : files) lists.push_back('(' + join(names, ", ") + ')');
  return lists.empty() ? "" : " WITH " + join(lists, ", ");
}

void structure(const DumpContext& dump) {
  const schema::GlobalSchema& global = dump.dictionary.global;
  const bool has_any = !global.relations.empty();
  dump.statement("\nRESTORE SCHEMA {}{}",
                 spell_text(has_any ? '\n' + schema::print_global_schema(relations_and_sets(dump.dictionary)) : ""),
                 declaring_files(global));
  for (const auto& [id, relation] : global.relations) {
    for (const schema::Key& key : relation.keys) {
      if (is_free_index(global, key))
        dump.statement("CREATE UNIQUE INDEX {} ON {} ({})", quote_name(schema::split_name(global, key.name).second),
                       spell_name(global, relation.name), spell_columns(relation, key.attributes));
    }
  }
  for (const auto& [id, link] : global.links) {
    const schema::Relation& owner = global.relation(link.owner);
    const schema::Relation& member = global.relation(link.member);
    dump.statement("CREATE LINK {} FROM {} ({}) TO {} ({})", quote_name(link.name), spell_name(global, owner.name),
                   spell_columns(owner, owner.key(link.owner_key).attributes), spell_name(global, member.name),
                   spell_columns(member, link.columns));
  }
  if (has_any) dump.statement("\nRESTORE STORAGE {}", spell_text('\n' + schema::print_storage_schema(dump.dictionary)));
}

void subschemas(const DumpContext& dump) {
  for (const auto& [name, subschema] : dump.dictionary.subschemas) {
    if (!subschema.lost_item.empty()) {
      dump.environment.output.warning(fmt::format("subschema \"{}\" is disabled, and is left out", name));
      continue;
    }
    const auto* language = dump.environment.registry.named(subschema.interface).subschema_language();
    dump.statement("\nRESTORE SUBSCHEMA {}", spell_text('\n' + language->print(subschema, dump.dictionary.global)));
  }
}

/// In the order of their identifiers, which makes equal databases give equal dumps.
query::PlanPointer all_records(core::Session& session, const schema::Relation& relation) {
  schema::LocalRelation whole{&relation, relation.name};
  for (const schema::Attribute& attribute : relation.attributes)
    whole.columns.push_back({attribute.name, "", whole.columns.size(), attribute.type});
  const query::PlanPointer scan = query::scan(whole, {.is_retrieval = false});
  query::SortKeys order;
  for (const std::size_t column : relation.positions(relation.identifier().attributes))
    order.push_back({scan->columns[column].id});
  return query::optimize(session, query::sort(scan, order));
}

void records(const DumpContext& dump, const schema::Relation& relation) {
  const std::vector<std::string> names = dumped_names(dump.dictionary.global, relation);
  // Where hidden attributes stand is an accident of history.
  Selection order = select_all(names.size());
  std::ranges::stable_sort(order, {},
                           [&](std::size_t i) { return relation.attributes[i].is_hidden() ? names[i] : ""; });
  std::vector<std::string> listed;
  std::vector<Type> types;
  for (const std::size_t column : order) {
    listed.push_back(quote_name(names[column]));
    types.push_back(relation.attributes[column].type.unlimited());
  }
  dump.statement("\nCOPY {} ({}) FROM STDIN (SYSTEM)", spell_name(dump.dictionary.global, relation.name),
                 join(listed, ", "));
  const CopyFormat format({});
  Row row(order.size());
  core::Session& session = dump.environment.session;
  query::execute(session, all_records(session, relation), [&](const Batch& batch) {
    for (std::size_t number = 0; number < batch.rows; ++number) {
      for (std::size_t i = 0; i < order.size(); ++i) row[i] = batch.columns[order[i]].value(number);
      dump.send(format.line(row, types));
    }
  });
  dump.send("\\.\n");
}

/// Owners come before their members where they can, which leaves the commit less to check.
void all_relations(const DumpContext& dump) {
  const schema::GlobalSchema& global = dump.dictionary.global;
  std::multimap<schema::RelationId, schema::RelationId> owners;
  for (const auto& [id, set] : global.sets) {
    if (set.is_owned()) owners.emplace(set.member, set.owner);
  }
  std::set<schema::RelationId> met;
  for (const auto& [first, relation] : global.relations) {
    if (!met.insert(first).second) continue;
    for (std::vector waiting{first}; !waiting.empty();) {
      const auto [from, to] = owners.equal_range(waiting.back());
      const auto owner = std::find_if(from, to, [&](const auto& entry) { return !met.contains(entry.second); });
      if (owner != to) {
        waiting.push_back(*met.insert(owner->second).first);
      } else {
        records(dump, global.relation(waiting.back()));
        waiting.pop_back();
      }
    }
  }
}

void whole_script(const DumpContext& dump) {
  dump.send("-- A dump of a PRECI database. preci run restores it into an empty one, whole or not at all.\n");
  dump.statement("BEGIN");
  dump.statement("SET LOCAL search_path = public");
  dump.statement("SET LOCAL TimeZone = 'UTC'");
  users_and_spaces(dump);
  structure(dump);
  subschemas(dump);
  all_relations(dump);
  dump.send("\n");
  dump_expressions(dump);
  dump_authority(dump);
  dump.statement("COMMIT");
  std::vector<std::string> privates;
  for (const auto& [id, relation] : dump.dictionary.global.relations) {
    if (relation.persistence == schema::Persistence::shadowed)
      privates.push_back(exact_name(dump.dictionary.global, {&relation}));
  }
  if (!privates.empty()) dump.statement("SAVE TABLE {}", join(privates, ", "));
}

}  // namespace

std::vector<std::string> dumped_names(const schema::GlobalSchema& global, const schema::Relation& relation) {
  std::vector<std::string> names;
  for (const schema::Attribute& attribute : relation.attributes)
    names.push_back(!attribute.is_hidden()        ? attribute.name
                    : attribute.numbers_records() ? "*identifier"
                                                  : "*remainder");
  for (const schema::SetType* set : global.sets_with_member(relation.id)) {
    if (set->order.fractional_key != schema::AttributeId{})
      names[relation.position(set->order.fractional_key)] = ("*place in " + set->name).substr(0, max_name_bytes);
  }
  return names;
}

void dump_database(interfaces::Environment& environment) {
  core::Session& session = environment.session;
  session.authorizer().require_owner("dump it");
  const ScopeExit restoring([&] { environment.settings.enter(); });
  TimeZone::set_current(TimeZone::named("UTC"));
  session.statement([&] {
    schema::Dictionary dictionary = *session.dictionary();
    dictionary.take_temporary();
    // Whatever the reading must wait for is waited for before any of the text goes.
    for (const auto& [id, relation] : dictionary.global.relations) all_records(session, relation);
    session.forbid_rerun();
    environment.output.copy_out({1},
                                [&](interfaces::Output::Bytes send) { whole_script({environment, dictionary, send}); });
  });
  environment.output.completed("DUMP");
}

}  // namespace preci::relational
