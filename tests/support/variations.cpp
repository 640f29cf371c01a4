#include "tests/support/variations.h"

#include <regex>

#include "schema/languages/storage_language.h"
#include "tests/support/random_storage.h"

namespace preci::testing {
namespace {

std::string lines_matching(const std::string& text, const std::regex& pattern) {
  std::string kept;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) kept += std::regex_search(line, pattern) ? line + '\n' : "";
  return kept;
}

/// What an example says of any database, after the dictionary's own secondary keys.
std::string generalised(const std::string& architecture, const schema::Dictionary& dictionary) {
  static const std::regex secondary_key("^SKEY .* (ASC|DESC) ");
  static const std::regex for_all("SECTION$|^(\\w+ +)?ALL ");
  return "KEY SECTION\n" + lines_matching(schema::print_storage_schema(dictionary), secondary_key) +
         lines_matching(example(architecture + ".storage"), for_all);
}

}  // namespace

core::Options Variation::options() const {
  core::Options result{.pool_bytes = 16 * storage::block_bytes};
  if (is_eager) {
    result.pool_bytes = 48 * storage::block_bytes;  // Each worker pins pages of its own.
    result.worker_threads = 2;
    result.thresholds = {.morsel_records = 3,
                         .scan_steps_alone = 0,
                         .search_task_keys = 2,
                         .batched_search_rows = 1,
                         .join_filter_rows = 0};
  }
  if (spills) result.work_memory_bytes = 1;
  return result;
}

void Variation::impose(core::Database& database) const {
  core::Session session(database);
  schema::Dictionary dictionary = *session.dictionary();
  if (seed > 0 || !architecture.empty()) {
    schema::compile_storage_schema(
        {name, seed > 0 ? random_storage(dictionary, seed) : generalised(architecture, dictionary)}, dictionary);
  } else {
    for (const auto& [id, relation] : dictionary.global.relations) {
      schema::RelationStorage& stored = dictionary.storage.relations[id];
      std::tie(stored.surrogates, stored.primary_index, stored.descending) =
          std::tie(surrogates, primary_index, descending);
    }
  }
  session.statement([&] { session.redefine(dictionary); });
}

std::span<const Variation> variations() {
  static const Variation all[] = {
      {"Default"},
      {"TinySlots", {2, 2, 1}, {schema::hash_tree_index, 2, 1}, true},
      {"Scattered", {.hash_code = schema::xxh3_hashing, .home_slots = 7}, {schema::btree_index}},
      {.name = "Packed", .surrogates = {.home_slots = 1}, .is_eager = true},
      {.name = "Inquire", .architecture = "inquire"},
      {.name = "Adabas", .architecture = "adabas", .is_eager = true},
      {.name = "Ingres", .architecture = "ingres"},
      {.name = "System2000", .architecture = "system2000", .is_eager = true},
      {.name = "SystemR", .architecture = "systemr"},
      {.name = "Preci", .architecture = "preci", .is_eager = true},
      {.name = "Columnar", .architecture = "columnar", .is_eager = true},
      {.name = "Composition1", .seed = 1, .is_eager = true},
      {.name = "Composition2", .seed = 2, .is_eager = true},
      {.name = "Composition3", .seed = 3, .is_eager = true},
      {.name = "Unoptimized", .optimizes = false},
      {.name = "Spilling", .spills = true},
  };
  return all;
}

}  // namespace preci::testing
