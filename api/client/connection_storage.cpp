// What a connection does for the administrator of storage.

#include "api/client/connection.h"
#include "api/client/derivation_printer.h"
#include "base/support/scope_exit.h"
#include "base/support/text.h"
#include "core/admin/advisor.h"
#include "core/admin/storage_report.h"
#include "schema/languages/storage_language.h"

namespace preci::api {
namespace {

/// With no name, all.
std::vector<const core::Table*> tables_named(const core::SchemaVersion& schema_version, std::string_view name) {
  const schema::GlobalSchema& global = schema_version.dictionary()->global;
  std::vector<const core::Table*> tables;
  if (name.empty()) {
    for (const auto& [id, table] : schema_version.tables()) tables.push_back(&table);
    return tables;
  }
  try {
    const bool is_exact = global.find(name) != nullptr;
    return {&schema_version.table(global.relation(Name{is_exact ? std::string(name) : canonical_name(name)}).id)};
  } catch (const Error& unknown) {
    throw Error(unknown.state(), "{}", unknown.what()).hint(unknown.advice());  // The name has no place in any text.
  }
}

layout::RelationIds relations_named(const core::SchemaVersion& schema_version, const std::vector<std::string>& names) {
  layout::RelationIds ids;
  for (const std::string& name : names) {
    for (const core::Table* table : tables_named(schema_version, ascii_upper(name) == "ALL" ? "" : name))
      ids.insert(table->id());
  }
  return ids;
}

/// So that a dry run, too, finds out about one that is missing.
void require_folders(const schema::StorageSchema& wanted, storage::FileSystem& files) {
  for (const auto& [id, stored] : wanted.relations) {
    for (const storage::AreaSpec* area : {&stored.data_area, &stored.primary_index_area, &stored.key_area})
      storage::AreaFolders::require(files, area->folder);
    for (const auto& [number, area] : stored.partition_areas) storage::AreaFolders::require(files, area.folder);
  }
  for (const auto& [id, stored] : wanted.sets) storage::AreaFolders::require(files, stored.area.folder);
}

std::string describe(core::RestructuringPlan::Space space) {
  return fmt::format("space needed beside the old structures: about {} for the new, and {} for sorting",
                     describe_bytes(space.built_bytes), describe_bytes(space.sort_bytes));
}

Row statistics_row(const std::string& name, const core::StorageFigures& figures, const core::RelationUsage& usage) {
  const auto count = [](std::uint64_t number) { return Value(static_cast<std::int64_t>(number)); };
  const auto rounded = [](double number, double scale) { return Value(std::round(number * scale) / scale); };
  return {Value(name),
          count(figures.records),
          count(figures.data_pages),
          count(figures.index_pages),
          count(figures.bytes),
          rounded(100 * figures.wastage, 10),
          rounded(100 * figures.overflow, 10),
          rounded(figures.accesses_per_lookup, 100),
          count(usage.lookups),
          count(core::sum_of(usage.searches).times),
          count(core::sum_of(usage.scans).times + usage.realm_walks.times),
          count(core::sum_of(usage.set_walks).times),
          count(usage.temporary_indexes),
          count(usage.changes)};
}

}  // namespace

std::vector<std::string> Connection::restructure(const Restructuring& request) {
  session_.authorizer().require_owner("restructure it");
  std::vector<std::string> notices;
  std::vector<std::string> steps;
  std::optional<std::set<std::string>> vacated;
  std::weak_ptr<const core::SchemaVersion> superseded;
  const ScopeExit quietening([this] { session_.on_progress = nullptr; });
  session_.on_progress = [this](std::string_view line) { output_.notice(line); };
  const auto work = [&] {
    schema::Dictionary dictionary = *session_.dictionary();
    if (request.storage) notices = schema::compile_storage_schema(*request.storage, dictionary);
    require_folders(dictionary.storage, *session_.workspace().folder.files);
    const layout::RelationIds reorganised = relations_named(session_.schema_version(), request.reorganised);
    const core::RestructuringPlan plan(session_.schema_version(), dictionary, reorganised);
    steps = plan.steps();
    if (request.dry_run) {
      if (!steps.empty()) {
        steps.push_back(describe(plan.space()));
      }
      return;
    }
    if (!steps.empty()) vacated = plan.vacated_files();
    superseded = session_.database().transaction_manager().schema_version();
    session_.redefine(std::move(dictionary), reorganised);
  };
  try {
    session_.statement(work);
  } catch (const Error&) {
    if (vacated) give_space_back({}, {});
    throw;
  }
  for (const std::string& notice : notices) output_.notice(notice);
  if (vacated) give_space_back(*vacated, superseded);
  return steps;
}

void Connection::give_space_back(const std::set<std::string>& vacated,
                                 const std::weak_ptr<const core::SchemaVersion>& superseded) {
  if (session_.in_transaction()) return;
  try {
    session_.database().give_space_back(vacated, superseded, [&] { session_.cancellation().check(); });
  } catch (const Error& failure) {
    output_.warning(fmt::format("freed space has not been given back: {}", failure.what()));
  }
}

void Connection::report_statistics(bool resets) {
  session_.authorizer().require_owner("see its statistics");
  constexpr Type count{TypeId::bigint};
  constexpr Type real{TypeId::double_precision};
  const std::vector<interfaces::ResultColumn> columns{{"relation", {TypeId::text}},
                                                      {"records", count},
                                                      {"data_pages", count},
                                                      {"index_pages", count},
                                                      {"bytes", count},
                                                      {"wastage_pct", real},
                                                      {"overflow_pct", real},
                                                      {"accesses_per_lookup", real},
                                                      {"lookups", count},
                                                      {"index_searches", count},
                                                      {"scans", count},
                                                      {"set_walks", count},
                                                      {"temporary_indexes", count},
                                                      {"changes", count}};
  Batch rows;
  for (const interfaces::ResultColumn& column : columns) rows.columns.emplace_back(column.type);
  core::Usage usage = session_.database().usage().total();
  session_.statement([&] {
    for (const auto& [id, table] : session_.schema_version().tables())
      rows.append(
          statistics_row(table.stored.relation().name, core::measure(session_.schema_version(), table), usage[id]));
  });
  if (resets) session_.database().usage().reset();
  output_.begin_result(columns);
  output_.add_rows(rows);
  output_.end_result("SELECT");
}

std::string Connection::show_derivation(std::string_view relation, bool as_dot) {
  std::vector<storage::Derivation> derivations;
  session_.statement([&] {
    for (const core::Table* table : tables_named(session_.schema_version(), relation))
      derivations.push_back(core::derivation_of(session_.schema_version(), *table));
  });
  return as_dot ? draw_derivations(derivations) : print_derivations(derivations);
}

std::string Connection::show_advice() {
  core::Advice advice;
  session_.statement([&] { advice = core::advise(session_); });
  std::string text = advice.reasons.empty() ? "-- The usage that has been counted calls for no change.\n" : "";
  for (const std::string& reason : advice.reasons) text += fmt::format("-- {}.\n", visible(reason));
  for (const std::string& name : advice.drifted)
    text += fmt::format("-- {0} has drifted from its placement; restructure with --reorganise {0}.\n", visible(name));
  return text + schema::print_storage_schema(advice.dictionary);
}

}  // namespace preci::api
